package fastexp

// #include <fastexp.h>
// #include <stdlib.h>
// extern int fastexpReport(double done, void *data);
import "C"

import (
	"math/big"
	"runtime"
	"runtime/cgo"
	"sync"
	"unsafe"
)

// IntContext computes exactly over the integers. It is safe for concurrent use. Its functions return
// the first n coefficients, and read a nil term as zero.
type IntContext struct {
	handle
	// C memory that holds the handle of the listener, or nil.
	data *cgo.Handle
}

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

// NewInt returns a context for exact integers.
func NewInt() (*IntContext, error) {
	var ctx *C.fastexp_int_ctx
	if err := check(C.fastexp_int_ctx_new(&ctx)); err != nil {
		return nil, err
	}
	c := &IntContext{handle: handle{ctx: unsafe.Pointer(ctx)}}
	c.ask = func(ctx unsafe.Pointer, status C.fastexp_status, why *C.fastexp_why) {
		C.fastexp_int_ctx_why((*C.fastexp_int_ctx)(ctx), status, why)
	}
	runtime.SetFinalizer(c, (*IntContext).Close)
	return c, nil
}

// Close frees the context. Later calls return ErrClosed, and closing again does nothing.
func (c *IntContext) Close() error {
	return c.close(func(ctx unsafe.Pointer) {
		C.fastexp_int_ctx_free((*C.fastexp_int_ctx)(ctx))
		c.dropListener()
	})
}

func (c *IntContext) dropListener() {
	if c.data != nil {
		c.data.Delete()
		C.free(unsafe.Pointer(c.data))
		c.data = nil
	}
}

func (c *IntContext) set(call func(*C.fastexp_int_ctx) C.fastexp_status) error {
	return c.exclusive(func(ctx unsafe.Pointer) C.fastexp_status { return call((*C.fastexp_int_ctx)(ctx)) })
}

// SetThreads shares out the primes among up to this many threads. The default is 1; 0 takes all cores.
func (c *IntContext) SetThreads(threads uint) error {
	return c.set(func(ctx *C.fastexp_int_ctx) C.fastexp_status {
		return C.fastexp_int_ctx_set_threads(ctx, C.size_t(threads))
	})
}

// SetMemoryLimit caps the bytes that the library holds during calls.
// The default, 0, stands for what the system can give, and math.MaxUint64 for no cap.
func (c *IntContext) SetMemoryLimit(bytes uint64) error {
	return c.set(func(ctx *C.fastexp_int_ctx) C.fastexp_status {
		return C.fastexp_int_ctx_set_memory_limit(ctx, C.size_t(bytes))
	})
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

type exact func(*C.fastexp_int_ctx, **C.fastexp_ints, C.size_t, *C.fastexp_int, C.size_t) C.fastexp_status

func (c *IntContext) compute(n int, a []*big.Int, call exact) ([]*big.Int, error) {
	if n < 0 {
		return nil, ErrArgument.refusal()
	}
	if len(a) > n {
		a = a[:n]
	}
	input := copyToC(a)
	if input == nil {
		return nil, ErrOutOfMemory.refusal()
	}
	defer C.free(unsafe.Pointer(input))

	var result *C.fastexp_ints
	err := c.shared(func(ctx unsafe.Pointer) C.fastexp_status {
		return c.listening(func() C.fastexp_status {
			return call((*C.fastexp_int_ctx)(ctx), &result, C.size_t(n), input, size(a))
		})
	})
	if err != nil {
		return nil, err
	}
	return takeFromC(result), nil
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

// takeFromC copies a result, and frees it.
func takeFromC(result *C.fastexp_ints) []*big.Int {
	defer C.fastexp_ints_free(result)
	out := make([]*big.Int, C.fastexp_ints_len(result))
	for k, x := range unsafe.Slice(C.fastexp_ints_data(result), len(out)) {
		count := x.size
		if count < 0 {
			count = -count
		}
		out[k] = new(big.Int).SetBits(append([]big.Word(nil), unsafe.Slice((*big.Word)(unsafe.Pointer(x.limbs)), count)...))
		if x.size < 0 {
			out[k].Neg(out[k])
		}
	}
	return out
}

// copyToC returns one block with the headers and then the limbs, since C may not be given Go memory
// that holds pointers. It returns nil without memory.
func copyToC(a []*big.Int) *C.fastexp_int {
	total := 2*len(a) + 1
	for _, x := range a {
		if x != nil {
			total += len(x.Bits())
		}
	}
	block := C.calloc(C.size_t(total), C.sizeof_uint64_t)
	if block == nil {
		return nil
	}
	headers, free := unsafe.Slice((*C.fastexp_int)(block), len(a)), unsafe.Slice((*big.Word)(block), total)[2*len(a):]
	for k, x := range a {
		if x != nil {
			count := copy(free, x.Bits())
			headers[k] = C.fastexp_int{limbs: (*C.uint64_t)(start(free)), size: C.int64_t(count * x.Sign())}
			free = free[count:]
		}
	}
	return (*C.fastexp_int)(block)
}

// ExpEGF returns the exponential of an exponential generating function whose constant term is 0.
func (c *IntContext) ExpEGF(n int, terms []*big.Int) ([]*big.Int, error) {
	return c.compute(n, terms, func(ctx *C.fastexp_int_ctx, out **C.fastexp_ints, n C.size_t, a *C.fastexp_int, aLen C.size_t) C.fastexp_status {
		return C.fastexp_exp_egf_int(ctx, out, n, a, aLen)
	})
}

// LogEGF returns the logarithm of an exponential generating function whose constant term is 1.
func (c *IntContext) LogEGF(n int, terms []*big.Int) ([]*big.Int, error) {
	return c.compute(n, terms, func(ctx *C.fastexp_int_ctx, out **C.fastexp_ints, n C.size_t, a *C.fastexp_int, aLen C.size_t) C.fastexp_status {
		return C.fastexp_log_egf_int(ctx, out, n, a, aLen)
	})
}

// EulerTransform returns the Euler transform of c, whose constant term is 0.
func (c *IntContext) EulerTransform(n int, terms []*big.Int) ([]*big.Int, error) {
	return c.compute(n, terms, func(ctx *C.fastexp_int_ctx, out **C.fastexp_ints, n C.size_t, a *C.fastexp_int, aLen C.size_t) C.fastexp_status {
		return C.fastexp_euler_transform_int(ctx, out, n, a, aLen)
	})
}

// InverseEulerTransform returns the c whose Euler transform is a, where a has the constant term 1.
func (c *IntContext) InverseEulerTransform(n int, terms []*big.Int) ([]*big.Int, error) {
	return c.compute(n, terms, func(ctx *C.fastexp_int_ctx, out **C.fastexp_ints, n C.size_t, a *C.fastexp_int, aLen C.size_t) C.fastexp_status {
		return C.fastexp_inverse_euler_transform_int(ctx, out, n, a, aLen)
	})
}
