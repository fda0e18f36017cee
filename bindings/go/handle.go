package fastexp

// #include <fastexp.h>
import "C"

import (
	"runtime"
	"sync"
	"unsafe"
)

// handle guards a C context: calls share it, while setters and Close wait to have it alone. The
// deferred unlock also keeps the finalizer away until a call is over.
type handle struct {
	mutex sync.RWMutex
	ctx   unsafe.Pointer
	// ask has the context say why it refused a call of this thread.
	ask func(unsafe.Pointer, C.fastexp_status, *C.fastexp_why)
}

// shared makes a call that computes, beside any others.
func (h *handle) shared(call func(unsafe.Pointer) C.fastexp_status) error {
	h.mutex.RLock()
	defer h.mutex.RUnlock()
	// The context keeps the cause of a refusal for the thread that made the call.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	status := call(h.ctx)
	if status == C.FASTEXP_OK {
		return nil
	}
	var why C.fastexp_why
	h.ask(h.ctx, status, &why)
	return checkWithCause(status, &why)
}

// exclusive makes a call that changes the context, once all others have ended.
func (h *handle) exclusive(call func(unsafe.Pointer) C.fastexp_status) error {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return check(call(h.ctx))
}

// close frees the context. Later calls pass nil, which the library refuses and free ignores.
func (h *handle) close(free func(unsafe.Pointer)) error {
	return h.exclusive(func(ctx unsafe.Pointer) C.fastexp_status {
		free(ctx)
		h.ctx = nil
		return C.FASTEXP_OK
	})
}
