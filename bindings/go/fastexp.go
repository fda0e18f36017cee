// Package fastexp computes exponentials of truncated power series, and the functions that go with
// them, through the C library that pkg-config finds under the same name. On Windows, CGO_CFLAGS and
// CGO_LDFLAGS must lead to fastexp.h and fastexp.dll.
//
// Making a context reads the environment, so it must not run at the same time as os.Setenv.
//
// Coefficients go lowest first. A function fills its output, whose length is n: it reads the first n
// terms of each input, and pads a shorter one with zeros. An output may overlap an input. After an
// error the output is untouched and the context stays usable.
//
// Every error is a *Refusal. Test for its Status with errors.Is, as in errors.Is(err, ErrModulus).
package fastexp

// #cgo !windows pkg-config: fastexp
// #cgo windows LDFLAGS: -lfastexp
// #include <fastexp.h>
// static uintptr_t thread_key(void) { static __thread char own; return (uintptr_t)&own; }
import "C"

import (
	"runtime"
	"sync"
	"unsafe"
)

// MaxLen is the largest n.
const MaxLen = C.FASTEXP_MAX_LEN

// Status is the kind of a Refusal. Test for it with errors.Is.
type Status int32

// The statuses of fastexp.h. ErrClosed is its null context.
const (
	ErrClosed        Status = C.FASTEXP_ERR_NULL_POINTER
	ErrModulus       Status = C.FASTEXP_ERR_MODULUS
	ErrUnreduced     Status = C.FASTEXP_ERR_UNREDUCED
	ErrConstantTerm  Status = C.FASTEXP_ERR_CONSTANT_TERM
	ErrNotInvertible Status = C.FASTEXP_ERR_NOT_INVERTIBLE
	ErrTooLong       Status = C.FASTEXP_ERR_TOO_LONG
	ErrOutOfMemory   Status = C.FASTEXP_ERR_OUT_OF_MEMORY
	ErrArgument      Status = C.FASTEXP_ERR_ARGUMENT
	ErrNotFinite     Status = C.FASTEXP_ERR_NOT_FINITE
	ErrInternal      Status = C.FASTEXP_ERR_INTERNAL
	ErrNoRoot        Status = C.FASTEXP_ERR_NO_ROOT
	ErrNegative      Status = C.FASTEXP_ERR_NEGATIVE
	ErrCancelled     Status = C.FASTEXP_ERR_CANCELLED
	ErrSyntax        Status = C.FASTEXP_ERR_SYNTAX
	ErrNoSeries      Status = C.FASTEXP_ERR_NO_SERIES
	ErrUndetermined  Status = C.FASTEXP_ERR_UNDETERMINED
	ErrPrecision     Status = C.FASTEXP_ERR_PRECISION
)

func (s Status) Error() string {
	return "fastexp: " + s.sentence()
}

// sentence says what the status means.
func (s Status) sentence() string {
	if s == ErrClosed {
		return "the context is closed"
	}
	return C.GoString(C.fastexp_strerror(C.fastexp_status(s)))
}

// refusal returns the error for a status that has no particulars.
func (s Status) refusal() error {
	return &Refusal{Status: s, Cause: s.sentence()}
}

// Refusal is a Status with its particulars. errors.Is finds the Status in it.
type Refusal struct {
	Status Status
	// Cause names the function, the condition that failed and the value.
	Cause string
	// Start and End are the bytes of a formula that it is about, or both 0.
	Start, End int
}

func (r *Refusal) Error() string { return "fastexp: " + r.Cause }

// Unwrap returns the Status.
func (r *Refusal) Unwrap() error { return r.Status }

func refusal(status C.fastexp_status, why *C.fastexp_why) error {
	if status == C.FASTEXP_OK || Status(status) == ErrClosed {
		return check(status)
	}
	return &Refusal{Status(status), C.GoString(&why.text[0]), int(why.start), int(why.end)}
}

// threadKey tells apart the threads that goroutines are locked to.
func threadKey() uintptr { return uintptr(C.thread_key()) }

// Version returns the version of the C library.
func Version() string { return C.GoString(C.fastexp_version()) }

func check(status C.fastexp_status) error {
	if status == C.FASTEXP_OK {
		return nil
	}
	return Status(status).refusal()
}

// handle guards a C context: calls share it, while setters and Close wait to have it alone. The
// deferred unlock also keeps the finalizer away until a call is over.
type handle struct {
	mutex sync.RWMutex
	ctx   unsafe.Pointer
	// ask has the context say why it refused a call of this thread.
	ask func(unsafe.Pointer, C.fastexp_status, *C.fastexp_why)
}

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
	return refusal(status, &why)
}

func (h *handle) exclusive(call func(unsafe.Pointer) C.fastexp_status) error {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return check(call(h.ctx))
}

func (h *handle) close(free func(unsafe.Pointer)) error {
	return h.exclusive(func(ctx unsafe.Pointer) C.fastexp_status {
		free(ctx)
		h.ctx = nil
		return C.FASTEXP_OK
	})
}

func start[T any](values []T) unsafe.Pointer {
	if len(values) == 0 {
		return nil
	}
	return unsafe.Pointer(&values[0])
}

func words(values []uint64) *C.uint64_t { return (*C.uint64_t)(start(values)) }

func size[T any](values []T) C.size_t { return C.size_t(len(values)) }
