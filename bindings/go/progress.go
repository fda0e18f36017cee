package fastexp

// #include <fastexp.h>
// #include <stdlib.h>
// extern int fastexpReport(double done, void *data);
import "C"

import (
	"runtime"
	"runtime/cgo"
	"sync"
	"unsafe"
)

type listener struct {
	progress func(done float64) bool
	// A panic must not pass through C, so it waits here until the call is back, under its thread.
	panicked sync.Map
}

//export fastexpReport
func fastexpReport(done C.double, data unsafe.Pointer) (cancel C.int) {
	l := (*cgo.Handle)(data).Value().(*listener)
	cancel = 1
	defer func() {
		if value := recover(); value != nil {
			l.panicked.Store(threadKey(), value)
		}
	}()
	if l.progress(float64(done)) {
		cancel = 0
	}
	return cancel
}

func (c *IntContext) dropListener() {
	if c.data != nil {
		c.data.Delete()
		C.free(unsafe.Pointer(c.data))
		c.data = nil
	}
}

// SetProgress has calls tell progress now and then the share that is done. If it returns false, the
// call returns ErrCancelled. It must not change or close the context. nil is for no callback.
func (c *IntContext) SetProgress(progress func(done float64) bool) error {
	return c.set(func(ctx *C.fastexp_int_ctx) C.fastexp_status {
		status := C.fastexp_int_ctx_set_progress(ctx, nil, nil)
		c.dropListener()
		if progress == nil || status != C.FASTEXP_OK {
			return status
		}
		if c.data = (*cgo.Handle)(C.calloc(1, C.sizeof_uintptr_t)); c.data == nil {
			return C.FASTEXP_ERR_OUT_OF_MEMORY
		}
		*c.data = cgo.NewHandle(&listener{progress: progress})
		return C.fastexp_int_ctx_set_progress(ctx, (*[0]byte)(C.fastexpReport), unsafe.Pointer(c.data))
	})
}

// listening makes a call, and goes on with the panic of its own callback.
func (c *IntContext) listening(call func() C.fastexp_status) C.fastexp_status {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	status := call()
	if status == C.FASTEXP_ERR_CANCELLED && c.data != nil {
		if value, found := c.data.Value().(*listener).panicked.LoadAndDelete(threadKey()); found {
			panic(value)
		}
	}
	return status
}
