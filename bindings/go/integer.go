package fastexp

// #include <fastexp.h>
// #include <stdlib.h>
import "C"

import (
	"math/big"
	"runtime"
	"runtime/cgo"
	"unsafe"
)

// IntContext computes exactly over the integers. It is safe for concurrent use. Its functions return
// the first n coefficients, and read a nil term as zero.
type IntContext struct {
	handle
	// listenerHandle is C memory that holds the handle of the listener, or nil. The library keeps this
	// pointer, which it may not do with Go's memory.
	listenerHandle *cgo.Handle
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

// intFunction is a C function on one series of integers.
type intFunction func(*C.fastexp_int_ctx, **C.fastexp_ints, C.size_t, *C.fastexp_int, C.size_t) C.fastexp_status

func (c *IntContext) compute(n int, a []*big.Int, call intFunction) ([]*big.Int, error) {
	if n < 0 {
		return nil, ErrArgument.refusal()
	}
	// The library reads only n terms, so the others need no copy.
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
		return c.resumingPanics(func() C.fastexp_status {
			return call((*C.fastexp_int_ctx)(ctx), &result, C.size_t(n), input, size(a))
		})
	})
	if err != nil {
		return nil, err
	}
	return takeFromC(result), nil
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

// EulerTransform returns the Euler transform of a series whose constant term is 0.
func (c *IntContext) EulerTransform(n int, terms []*big.Int) ([]*big.Int, error) {
	return c.compute(n, terms, func(ctx *C.fastexp_int_ctx, out **C.fastexp_ints, n C.size_t, a *C.fastexp_int, aLen C.size_t) C.fastexp_status {
		return C.fastexp_euler_transform_int(ctx, out, n, a, aLen)
	})
}

// InverseEulerTransform returns the series whose Euler transform has these terms. The first must be 1.
func (c *IntContext) InverseEulerTransform(n int, terms []*big.Int) ([]*big.Int, error) {
	return c.compute(n, terms, func(ctx *C.fastexp_int_ctx, out **C.fastexp_ints, n C.size_t, a *C.fastexp_int, aLen C.size_t) C.fastexp_status {
		return C.fastexp_inverse_euler_transform_int(ctx, out, n, a, aLen)
	})
}
