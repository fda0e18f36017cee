package fastexp

// #include <fastexp.h>
import "C"

import (
	"runtime"
	"unsafe"
)

// FloatContext computes over the real and complex numbers. It is safe for concurrent use.
type FloatContext struct{ handle }

// NewFloat returns a context with plans for reserveLen coefficients ready.
func NewFloat(reserveLen int) (*FloatContext, error) {
	var ctx *C.fastexp_float_ctx
	if err := check(C.fastexp_float_ctx_new(&ctx, C.size_t(reserveLen))); err != nil {
		return nil, err
	}
	c := &FloatContext{handle{ctx: unsafe.Pointer(ctx)}}
	runtime.SetFinalizer(c, (*FloatContext).Close)
	return c, nil
}

// Close frees the context. Later calls return ErrClosed, and closing again does nothing.
func (c *FloatContext) Close() error {
	return c.close(func(ctx unsafe.Pointer) { C.fastexp_float_ctx_free((*C.fastexp_float_ctx)(ctx)) })
}

// Exp writes exp(h), for any finite h. Errors are relative to the largest coefficient.
func (c *FloatContext) Exp(out, h []float64) error {
	return c.shared(func(ctx unsafe.Pointer) C.fastexp_status {
		return C.fastexp_exp_f64((*C.fastexp_float_ctx)(ctx), (*C.double)(start(out)), size(out), (*C.double)(start(h)), size(h))
	})
}

// ExpComplex is Exp over the complex numbers.
func (c *FloatContext) ExpComplex(out, h []complex128) error {
	return c.shared(func(ctx unsafe.Pointer) C.fastexp_status {
		return C.fastexp_exp_cf64((*C.fastexp_float_ctx)(ctx), (*C.double)(start(out)), size(out), (*C.double)(start(h)), size(h))
	})
}
