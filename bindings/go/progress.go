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

// listener is the progress callback of an IntContext.
type listener struct {
	progress func(done float64) bool
	// panics holds what the callback has panicked with, by threadKey. A panic must not pass through C, so it
	// waits here until the call is back.
	panics sync.Map
}

//export fastexpReport
func fastexpReport(done C.double, data unsafe.Pointer) (cancel C.int) {
	l := (*cgo.Handle)(data).Value().(*listener)
	// If the callback panics, this value is returned, and cancels the call.
	cancel = 1
	defer func() {
		if value := recover(); value != nil {
			l.panics.Store(threadKey(), value)
		}
	}()
	if l.progress(float64(done)) {
		cancel = 0
	}
	return cancel
}

// SetProgress has calls tell progress now and then the share that is done. If progress returns false, the
// call ends with ErrCancelled. It must not change or close the context. nil is for no callback.
func (c *IntContext) SetProgress(progress func(done float64) bool) error {
	return c.set(func(ctx *C.fastexp_int_ctx) C.fastexp_status {
		status := C.fastexp_int_ctx_set_progress(ctx, nil, nil)
		c.dropListener()
		if progress == nil || status != C.FASTEXP_OK {
			return status
		}
		c.listenerHandle = (*cgo.Handle)(C.calloc(1, C.sizeof_uintptr_t))
		if c.listenerHandle == nil {
			return C.FASTEXP_ERR_OUT_OF_MEMORY
		}
		*c.listenerHandle = cgo.NewHandle(&listener{progress: progress})
		return C.fastexp_int_ctx_set_progress(ctx, (*[0]byte)(C.fastexpReport), unsafe.Pointer(c.listenerHandle))
	})
}

func (c *IntContext) dropListener() {
	if c.listenerHandle != nil {
		c.listenerHandle.Delete()
		C.free(unsafe.Pointer(c.listenerHandle))
		c.listenerHandle = nil
	}
}

// resumingPanics makes a call. If the callback has panicked during the call, the panic goes on from here.
func (c *IntContext) resumingPanics(call func() C.fastexp_status) C.fastexp_status {
	// The callback runs on the calling thread, and files its panic under the key of the thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	status := call()
	if status == C.FASTEXP_ERR_CANCELLED && c.listenerHandle != nil {
		l := c.listenerHandle.Value().(*listener)
		if value, found := l.panics.LoadAndDelete(threadKey()); found {
			panic(value)
		}
	}
	return status
}
