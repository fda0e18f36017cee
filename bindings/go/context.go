package fastexp

// #include <fastexp.h>
import "C"

import (
	"runtime"
	"unsafe"
)

// Algorithm is a way to compute exponentials. All give the same coefficients.
type Algorithm uint32

// Auto, the default, takes the fastest for each input.
const (
	Auto         Algorithm = C.FASTEXP_ALGORITHM_AUTO
	BostanSchost Algorithm = C.FASTEXP_ALGORITHM_BOSTAN_SCHOST
	Block        Algorithm = C.FASTEXP_ALGORITHM_BLOCK
	Relaxed      Algorithm = C.FASTEXP_ALGORITHM_RELAXED
)

// Function is a function for Context.Elementary.
type Function uint32

// The circular and hyperbolic functions, and their inverses.
const (
	Sin   Function = C.FASTEXP_FUNCTION_SIN
	Cos   Function = C.FASTEXP_FUNCTION_COS
	Tan   Function = C.FASTEXP_FUNCTION_TAN
	Sinh  Function = C.FASTEXP_FUNCTION_SINH
	Cosh  Function = C.FASTEXP_FUNCTION_COSH
	Tanh  Function = C.FASTEXP_FUNCTION_TANH
	Asin  Function = C.FASTEXP_FUNCTION_ASIN
	Atan  Function = C.FASTEXP_FUNCTION_ATAN
	Asinh Function = C.FASTEXP_FUNCTION_ASINH
	Atanh Function = C.FASTEXP_FUNCTION_ATANH
)

// Context computes with series modulo one integer. It is safe for concurrent use.
type Context struct{ handle }

// New returns a context for any modulus from 2 up, with tables for reserveLen coefficients ready.
func New(modulus uint64, reserveLen int) (*Context, error) {
	var ctx *C.fastexp_ctx
	if err := check(C.fastexp_ctx_new(&ctx, C.uint64_t(modulus), C.size_t(reserveLen))); err != nil {
		return nil, err
	}
	c := &Context{handle{ctx: unsafe.Pointer(ctx)}}
	c.ask = func(ctx unsafe.Pointer, status C.fastexp_status, why *C.fastexp_why) {
		C.fastexp_ctx_why((*C.fastexp_ctx)(ctx), status, why)
	}
	runtime.SetFinalizer(c, (*Context).Close)
	return c, nil
}

// Close frees the context. Later calls return ErrClosed, and closing again does nothing.
func (c *Context) Close() error {
	return c.close(func(ctx unsafe.Pointer) { C.fastexp_ctx_free((*C.fastexp_ctx)(ctx)) })
}

func (c *Context) compute(call func(*C.fastexp_ctx) C.fastexp_status) error {
	return c.shared(func(ctx unsafe.Pointer) C.fastexp_status { return call((*C.fastexp_ctx)(ctx)) })
}

func (c *Context) set(call func(*C.fastexp_ctx) C.fastexp_status) error {
	return c.exclusive(func(ctx unsafe.Pointer) C.fastexp_status { return call((*C.fastexp_ctx)(ctx)) })
}

// Backend returns "portable", "avx2", "avx512" or "neon", or "" once the context is closed.
func (c *Context) Backend() string {
	c.mutex.RLock()
	defer c.mutex.RUnlock()
	return C.GoString(C.fastexp_ctx_backend((*C.fastexp_ctx)(c.ctx)))
}

// SetAlgorithm chooses how exponentials are computed.
func (c *Context) SetAlgorithm(algorithm Algorithm) error {
	return c.set(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_ctx_set_algorithm(ctx, C.uint32_t(algorithm))
	})
}

// SetThreads spreads large calls over up to this many threads. The default is 1; 0 takes all cores.
func (c *Context) SetThreads(threads uint) error {
	return c.set(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_ctx_set_threads(ctx, C.size_t(threads))
	})
}

// SetMemoryLimit caps the bytes held in tables and scratch.
// The default, 0, stands for what the system can give, and math.MaxUint64 for no cap.
func (c *Context) SetMemoryLimit(bytes uint64) error {
	return c.set(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_ctx_set_memory_limit(ctx, C.size_t(bytes))
	})
}

// Exp writes exp(h), for h[0] = 0. The indices below n must be units.
func (c *Context) Exp(out, h []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_exp_u64(ctx, words(out), size(out), words(h), size(h))
	})
}

// ExpBatch is Exp of count series. Both slices are count equal rows, back to back.
func (c *Context) ExpBatch(out, h []uint64, count int) error {
	shape, err := newBatchShape(len(out), len(h), count)
	if err != nil {
		return err
	}
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_exp_batch_u64(ctx, words(out), shape.n, words(h), shape.hLen, shape.count)
	})
}

// ExpExpinv writes exp(h) and exp(-h) to two slices of one length.
func (c *Context) ExpExpinv(out, outInv, h []uint64) error {
	if len(out) != len(outInv) {
		return ErrArgument.refusal()
	}
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_exp_expinv_u64(ctx, words(out), words(outInv), size(out), words(h), size(h))
	})
}

// Mul writes ab: all of it if n = len(a) + len(b) - 1.
func (c *Context) Mul(out, a, b []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_mul_u64(ctx, words(out), size(out), words(a), size(a), words(b), size(b))
	})
}

// Inv writes 1/a, where a[0] is a unit.
func (c *Context) Inv(out, a []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_inv_u64(ctx, words(out), size(out), words(a), size(a))
	})
}

// Div writes a/b, where b[0] is a unit.
func (c *Context) Div(out, a, b []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_div_u64(ctx, words(out), size(out), words(a), size(a), words(b), size(b))
	})
}

// Log writes log(a), for a[0] = 1. The indices below n must be units.
func (c *Context) Log(out, a []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_log_u64(ctx, words(out), size(out), words(a), size(a))
	})
}

// Pow writes a^e, for any a.
func (c *Context) Pow(out, a []uint64, e uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_pow_u64(ctx, words(out), size(out), words(a), size(a), C.uint64_t(e))
	})
}

// SolveODE writes the y with y' = ay + b and y(0) = y0. The indices below n must be units.
func (c *Context) SolveODE(out, a, b []uint64, y0 uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_solve_ode_u64(ctx, words(out), size(out), words(a), size(a), words(b), size(b), C.uint64_t(y0))
	})
}

// EulerTransform writes the product of (1 - x^k)^(-kinds[k]), for kinds[0] = 0. The indices below n
// must be units.
func (c *Context) EulerTransform(out, kinds []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_euler_transform_u64(ctx, words(out), size(out), words(kinds), size(kinds))
	})
}

// PolyFromPowerSums writes the monic polynomial of degree n - 1 whose roots have the power sums p.
// The indices below n must be units.
func (c *Context) PolyFromPowerSums(out, p []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_poly_from_power_sums_u64(ctx, words(out), size(out), words(p), size(p))
	})
}

// PowerSums writes the power sums of the roots of a, whose last coefficient is a unit.
func (c *Context) PowerSums(out, a []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_power_sums_u64(ctx, words(out), size(out), words(a), size(a))
	})
}

// InverseEulerTransform writes the c whose Euler transform is a, where a has the constant term 1.
func (c *Context) InverseEulerTransform(out, a []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_inverse_euler_transform_u64(ctx, words(out), size(out), words(a), size(a))
	})
}

// Sqrt writes the square root of a, modulo an odd number, whose lowest term is the smaller root of
// the lowest term of a.
func (c *Context) Sqrt(out, a []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_sqrt_u64(ctx, words(out), size(out), words(a), size(a))
	})
}

// PowRatio writes a^(num/den). A negative whole exponent needs a unit as the constant term, and a
// fraction needs 1.
func (c *Context) PowRatio(out, a []uint64, num int64, den uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_pow_ratio_u64(ctx, words(out), size(out), words(a), size(a), C.int64_t(num), C.uint64_t(den))
	})
}

// Compose writes a(b(x)), where b has the constant term 0.
func (c *Context) Compose(out, a, b []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_compose_u64(ctx, words(out), size(out), words(a), size(a), words(b), size(b))
	})
}

// Revert writes the b with a(b(x)) = x, where a is x times a series that has an inverse.
func (c *Context) Revert(out, a []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_revert_u64(ctx, words(out), size(out), words(a), size(a))
	})
}

// Elementary writes function(a), where a has the constant term 0, modulo an odd number.
func (c *Context) Elementary(out, a []uint64, function Function) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_elementary_u64(ctx, words(out), size(out), words(a), size(a), C.uint32_t(function))
	})
}
