package fastexp

// #include <fastexp.h>
import "C"

import (
	"runtime"
	"unsafe"
)

// FloatContext computes over the real and complex numbers. It is safe for concurrent use.
type FloatContext struct{ handle }

// NewFloat returns a context with roots for reserveLen coefficients ready.
func NewFloat(reserveLen int) (*FloatContext, error) {
	var ctx *C.fastexp_float_ctx
	if err := check(C.fastexp_float_ctx_new(&ctx, C.size_t(reserveLen))); err != nil {
		return nil, err
	}
	c := &FloatContext{handle{ctx: unsafe.Pointer(ctx)}}
	c.ask = func(ctx unsafe.Pointer, status C.fastexp_status, why *C.fastexp_why) {
		C.fastexp_float_ctx_why((*C.fastexp_float_ctx)(ctx), status, why)
	}
	runtime.SetFinalizer(c, (*FloatContext).Close)
	return c, nil
}

// Close frees the context. Later calls return ErrClosed, and closing again does nothing.
func (c *FloatContext) Close() error {
	return c.close(func(ctx unsafe.Pointer) { C.fastexp_float_ctx_free((*C.fastexp_float_ctx)(ctx)) })
}

// SetMemoryLimit caps the bytes held in roots and scratch.
// The default, 0, stands for what the system can give, and math.MaxUint64 for no cap.
func (c *FloatContext) SetMemoryLimit(bytes uint64) error {
	return c.exclusive(func(ctx unsafe.Pointer) C.fastexp_status {
		return C.fastexp_float_ctx_set_memory_limit((*C.fastexp_float_ctx)(ctx), C.size_t(bytes))
	})
}

// SetFast has the functions on arrays take one pass. They then do not look for terms that cancel.
func (c *FloatContext) SetFast(isFast bool) error {
	var fast C.int
	if isFast {
		fast = 1
	}
	return c.exclusive(func(ctx unsafe.Pointer) C.fastexp_status {
		return C.fastexp_float_ctx_set_fast((*C.fastexp_float_ctx)(ctx), fast)
	})
}

func (c *FloatContext) compute(call func(*C.fastexp_float_ctx) C.fastexp_status) error {
	return c.shared(func(ctx unsafe.Pointer) C.fastexp_status { return call((*C.fastexp_float_ctx)(ctx)) })
}

// Exp writes exp(h), for any finite h.
func (c *FloatContext) Exp(out, h []float64) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_exp_f64(ctx, doubles(out), size(out), doubles(h), size(h))
	})
}

// ExpBatch is Exp of count series. Both slices are count equal rows, back to back.
func (c *FloatContext) ExpBatch(out, h []float64, count int) error {
	shape, err := newBatchShape(len(out), len(h), count)
	if err != nil {
		return err
	}
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_exp_batch_f64(ctx, doubles(out), shape.n, doubles(h), shape.hLen, shape.count)
	})
}

// ExpComplex is Exp over the complex numbers.
func (c *FloatContext) ExpComplex(out, h []complex128) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_exp_cf64(ctx, doubles(out), size(out), doubles(h), size(h))
	})
}

// ExpLn writes the logarithm of each coefficient of exp(h), where no term of h past the first is
// negative.
func (c *FloatContext) ExpLn(out, h []float64) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_exp_ln_f64(ctx, doubles(out), size(out), doubles(h), size(h))
	})
}

// Mul writes ab.
func (c *FloatContext) Mul(out, a, b []float64) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_mul_f64(ctx, doubles(out), size(out), doubles(a), size(a), doubles(b), size(b))
	})
}

// MulComplex is Mul over the complex numbers.
func (c *FloatContext) MulComplex(out, a, b []complex128) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_mul_cf64(ctx, doubles(out), size(out), doubles(a), size(a), doubles(b), size(b))
	})
}

// Inv writes 1/a, where the constant term of a is not 0.
func (c *FloatContext) Inv(out, a []float64) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_inv_f64(ctx, doubles(out), size(out), doubles(a), size(a))
	})
}

// InvComplex is Inv over the complex numbers.
func (c *FloatContext) InvComplex(out, a []complex128) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_inv_cf64(ctx, doubles(out), size(out), doubles(a), size(a))
	})
}

// Div writes a/b, where the constant term of b is not 0.
func (c *FloatContext) Div(out, a, b []float64) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_div_f64(ctx, doubles(out), size(out), doubles(a), size(a), doubles(b), size(b))
	})
}

// DivComplex is Div over the complex numbers.
func (c *FloatContext) DivComplex(out, a, b []complex128) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_div_cf64(ctx, doubles(out), size(out), doubles(a), size(a), doubles(b), size(b))
	})
}

// Log writes log(a), on the principal branch.
func (c *FloatContext) Log(out, a []float64) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_log_f64(ctx, doubles(out), size(out), doubles(a), size(a))
	})
}

// LogComplex is Log over the complex numbers.
func (c *FloatContext) LogComplex(out, a []complex128) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_log_cf64(ctx, doubles(out), size(out), doubles(a), size(a))
	})
}

// Pow writes a^e, on the principal branch.
func (c *FloatContext) Pow(out, a []float64, e float64) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_pow_f64(ctx, doubles(out), size(out), doubles(a), size(a), C.double(e))
	})
}

// PowComplex is Pow over the complex numbers.
func (c *FloatContext) PowComplex(out, a []complex128, e float64) error {
	return c.compute(func(ctx *C.fastexp_float_ctx) C.fastexp_status {
		return C.fastexp_pow_cf64(ctx, doubles(out), size(out), doubles(a), size(a), C.double(e))
	})
}
