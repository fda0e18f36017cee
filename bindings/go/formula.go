package fastexp

// #include <fastexp.h>
import "C"

import (
	"math/big"
	"unsafe"
)

// Formula writes the first coefficients of f: the exact ones, reduced.
func (c *Context) Formula(out []uint64, f Formula[uint64]) error {
	return c.Expand(out, Request[uint64]{Formula: f})
}

// Expand is Formula for a request.
func (c *Context) Expand(out []uint64, r Request[uint64]) error {
	lay := func(b *blocks, name *C.char, terms []uint64) C.fastexp_named_u64 {
		return C.fastexp_named_u64{name: name, terms: (*C.uint64_t)(copyOf(b, terms)), len: size(terms)}
	}
	return evaluate(&c.handle, r, len(out), lay, func(ctx unsafe.Pointer, a arguments[C.fastexp_named_u64]) C.fastexp_status {
		return C.fastexp_expand_u64((*C.fastexp_ctx)(ctx), words(out), a.powers, a.request, a.inputs, a.count, a.why)
	})
}

func layDoubles[T float64 | complex128](b *blocks, name *C.char, terms []T) C.fastexp_named_f64 {
	return C.fastexp_named_f64{name: name, terms: (*C.double)(copyOf(b, terms)), len: size(terms)}
}

// Formula writes the first coefficients of f, each right to 1e-10 of itself.
func (c *FloatContext) Formula(out []float64, f Formula[float64]) error {
	return c.Expand(out, Request[float64]{Formula: f})
}

// Expand is Formula for a request.
func (c *FloatContext) Expand(out []float64, r Request[float64]) error {
	return evaluate(&c.handle, r, len(out), layDoubles[float64], func(ctx unsafe.Pointer, a arguments[C.fastexp_named_f64]) C.fastexp_status {
		return C.fastexp_expand_f64((*C.fastexp_float_ctx)(ctx), doubles(out), a.powers, a.request, a.inputs, a.count, a.why)
	})
}

// FormulaComplex is Formula over the complex numbers.
func (c *FloatContext) FormulaComplex(out []complex128, f Formula[complex128]) error {
	return c.ExpandComplex(out, Request[complex128]{Formula: f})
}

// ExpandComplex is FormulaComplex for a request.
func (c *FloatContext) ExpandComplex(out []complex128, r Request[complex128]) error {
	return evaluate(&c.handle, r, len(out), layDoubles[complex128], func(ctx unsafe.Pointer, a arguments[C.fastexp_named_f64]) C.fastexp_status {
		return C.fastexp_expand_cf64((*C.fastexp_float_ctx)(ctx), doubles(out), a.powers, a.request, a.inputs, a.count, a.why)
	})
}

// ExpandFractions is Expand for inputs that are fractions, which are not rounded first.
func (c *FloatContext) ExpandFractions(out []float64, r Request[*big.Rat]) error {
	return evaluate(&c.handle, r, len(out), layFractions, func(ctx unsafe.Pointer, a arguments[C.fastexp_named_int]) C.fastexp_status {
		return C.fastexp_expand_f64_of_int((*C.fastexp_float_ctx)(ctx), doubles(out), a.powers, a.request, a.inputs, a.count, a.why)
	})
}

// ExpandComplexFractions is ExpandFractions over the complex numbers.
func (c *FloatContext) ExpandComplexFractions(out []complex128, r Request[*big.Rat]) error {
	return evaluate(&c.handle, r, len(out), layFractions, func(ctx unsafe.Pointer, a arguments[C.fastexp_named_int]) C.fastexp_status {
		return C.fastexp_expand_cf64_of_int((*C.fastexp_float_ctx)(ctx), doubles(out), a.powers, a.request, a.inputs, a.count, a.why)
	})
}

func layFractions(b *blocks, name *C.char, terms []*big.Rat) C.fastexp_named_int {
	above, below := make([]*big.Int, len(terms)), make([]*big.Int, len(terms))
	for k, x := range terms {
		if x == nil {
			x = new(big.Rat)
		}
		above[k], below[k] = x.Num(), x.Denom()
	}
	keep := func(part []*big.Int) *C.fastexp_int { return (*C.fastexp_int)(b.keep(unsafe.Pointer(copyToC(part)))) }
	return C.fastexp_named_int{name: name, numerators: keep(above), denominators: keep(below), len: size(terms)}
}

// ExpandReal returns n terms or rows, each number right to 2^-bits of itself.
func (c *IntContext) ExpandReal(n int, bits uint, r Request[*big.Rat]) ([]*big.Float, error) {
	return c.atPrecision(n, bits, r, 1)
}

// ExpandComplex is ExpandReal over the complex numbers, with real and imaginary parts in turn.
func (c *IntContext) ExpandComplex(n int, bits uint, r Request[*big.Rat]) ([]*big.Float, error) {
	return c.atPrecision(n, bits, r, 2)
}

func (c *IntContext) atPrecision(n int, bits uint, r Request[*big.Rat], parts int) ([]*big.Float, error) {
	numbers, err := r.numbers(n)
	if err != nil {
		return nil, err
	}
	var mantissas *C.fastexp_ints
	exponents := make([]C.int64_t, parts*numbers)
	err = evaluate(&c.handle, r, numbers, layFractions, func(ctx unsafe.Pointer, a arguments[C.fastexp_named_int]) C.fastexp_status {
		if parts == 2 {
			a.request.flags |= C.FASTEXP_FORMULA_COMPLEX
		}
		return c.listening(func() C.fastexp_status {
			return C.fastexp_expand_real((*C.fastexp_int_ctx)(ctx), &mantissas, (*C.int64_t)(start(exponents)), C.size_t(bits), a.powers, a.request, a.inputs, a.count, a.why)
		})
	})
	if err != nil {
		return nil, err
	}
	out := make([]*big.Float, len(exponents))
	for k, mantissa := range takeFromC(mantissas) {
		out[k] = new(big.Float).SetMantExp(new(big.Float).SetInt(mantissa), int(exponents[k]))
		if out[k].IsInf() || out[k].Sign() != mantissa.Sign() {
			return nil, &Refusal{Status: ErrNotFinite, Cause: "A term is out of the range of a big.Float."}
		}
	}
	return out, nil
}

// Formula returns the first n coefficients of f.
func (c *IntContext) Formula(n int, f Formula[*big.Rat]) ([]*big.Rat, error) {
	return c.Expand(n, Request[*big.Rat]{Formula: f})
}

// Expand is Formula for a request.
func (c *IntContext) Expand(n int, r Request[*big.Rat]) ([]*big.Rat, error) {
	numbers, err := r.numbers(n)
	if err != nil {
		return nil, err
	}
	var above, below *C.fastexp_ints
	err = evaluate(&c.handle, r, numbers, layFractions, func(ctx unsafe.Pointer, a arguments[C.fastexp_named_int]) C.fastexp_status {
		return c.listening(func() C.fastexp_status {
			return C.fastexp_expand_int((*C.fastexp_int_ctx)(ctx), &above, &below, a.powers, a.request, a.inputs, a.count, a.why)
		})
	})
	if err != nil {
		return nil, err
	}
	out, denominators := make([]*big.Rat, numbers), takeFromC(below)
	for k, numerator := range takeFromC(above) {
		// They are in lowest terms already, and Denom refers into a Rat that has been set.
		out[k] = new(big.Rat).SetInt(numerator)
		out[k].Denom().Set(denominators[k])
	}
	return out, nil
}
