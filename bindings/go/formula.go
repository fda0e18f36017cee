package fastexp

// #include <fastexp.h>
import "C"

import (
	"math/big"
	"unsafe"
)

func layOutWords(memory *arena, name *C.char, terms []uint64) C.fastexp_named_u64 {
	copied := (*C.uint64_t)(copyOf(memory, terms))
	return C.fastexp_named_u64{name: name, terms: copied, len: size(terms)}
}

func layOutDoubles[T float64 | complex128](memory *arena, name *C.char, terms []T) C.fastexp_named_f64 {
	copied := (*C.double)(copyOf(memory, terms))
	return C.fastexp_named_f64{name: name, terms: copied, len: size(terms)}
}

// layOutFractions reads a nil term as zero.
func layOutFractions(memory *arena, name *C.char, terms []*big.Rat) C.fastexp_named_int {
	numerators := make([]*big.Int, len(terms))
	denominators := make([]*big.Int, len(terms))
	for k, x := range terms {
		if x == nil {
			x = new(big.Rat)
		}
		numerators[k] = x.Num()
		denominators[k] = x.Denom()
	}
	named := C.fastexp_named_int{
		name:         name,
		numerators:   copyToC(numerators),
		denominators: copyToC(denominators),
		len:          size(terms),
	}
	memory.keep(unsafe.Pointer(named.numerators))
	memory.keep(unsafe.Pointer(named.denominators))
	return named
}

// Formula writes the first coefficients of f: the exact ones, reduced.
func (c *Context) Formula(out []uint64, f Formula[uint64]) error {
	return c.Expand(out, Request[uint64]{Formula: f})
}

// Expand is Formula for a request.
func (c *Context) Expand(out []uint64, r Request[uint64]) error {
	call := func(ctx unsafe.Pointer, a arguments[C.fastexp_named_u64]) C.fastexp_status {
		return C.fastexp_expand_u64((*C.fastexp_ctx)(ctx), words(out), a.powers, a.request, a.inputs, a.count, a.why)
	}
	return evaluate(&c.handle, r, len(out), layOutWords, call)
}

// Formula writes the first coefficients of f, each right to 1e-10 of itself.
func (c *FloatContext) Formula(out []float64, f Formula[float64]) error {
	return c.Expand(out, Request[float64]{Formula: f})
}

// Expand is Formula for a request.
func (c *FloatContext) Expand(out []float64, r Request[float64]) error {
	call := func(ctx unsafe.Pointer, a arguments[C.fastexp_named_f64]) C.fastexp_status {
		return C.fastexp_expand_f64((*C.fastexp_float_ctx)(ctx), doubles(out), a.powers, a.request, a.inputs, a.count, a.why)
	}
	return evaluate(&c.handle, r, len(out), layOutDoubles[float64], call)
}

// FormulaComplex is Formula over the complex numbers.
func (c *FloatContext) FormulaComplex(out []complex128, f Formula[complex128]) error {
	return c.ExpandComplex(out, Request[complex128]{Formula: f})
}

// ExpandComplex is FormulaComplex for a request.
func (c *FloatContext) ExpandComplex(out []complex128, r Request[complex128]) error {
	call := func(ctx unsafe.Pointer, a arguments[C.fastexp_named_f64]) C.fastexp_status {
		return C.fastexp_expand_cf64((*C.fastexp_float_ctx)(ctx), doubles(out), a.powers, a.request, a.inputs, a.count, a.why)
	}
	return evaluate(&c.handle, r, len(out), layOutDoubles[complex128], call)
}

// ExpandFractions is Expand for inputs that are fractions, which are not rounded first.
func (c *FloatContext) ExpandFractions(out []float64, r Request[*big.Rat]) error {
	call := func(ctx unsafe.Pointer, a arguments[C.fastexp_named_int]) C.fastexp_status {
		return C.fastexp_expand_f64_of_int((*C.fastexp_float_ctx)(ctx), doubles(out), a.powers, a.request, a.inputs, a.count, a.why)
	}
	return evaluate(&c.handle, r, len(out), layOutFractions, call)
}

// ExpandComplexFractions is ExpandFractions over the complex numbers.
func (c *FloatContext) ExpandComplexFractions(out []complex128, r Request[*big.Rat]) error {
	call := func(ctx unsafe.Pointer, a arguments[C.fastexp_named_int]) C.fastexp_status {
		return C.fastexp_expand_cf64_of_int((*C.fastexp_float_ctx)(ctx), doubles(out), a.powers, a.request, a.inputs, a.count, a.why)
	}
	return evaluate(&c.handle, r, len(out), layOutFractions, call)
}

// A number at any precision is made of so many floats.
const (
	realParts    = 1
	complexParts = 2
)

// ExpandReal returns n terms or rows, each number right to 2^-bits of itself.
func (c *IntContext) ExpandReal(n int, bits uint, r Request[*big.Rat]) ([]*big.Float, error) {
	return c.atPrecision(n, bits, r, realParts)
}

// ExpandComplex is ExpandReal over the complex numbers, with real and imaginary parts in turn.
func (c *IntContext) ExpandComplex(n int, bits uint, r Request[*big.Rat]) ([]*big.Float, error) {
	return c.atPrecision(n, bits, r, complexParts)
}

func (c *IntContext) atPrecision(n int, bits uint, r Request[*big.Rat], parts int) ([]*big.Float, error) {
	numbers, err := r.numbers(n)
	if err != nil {
		return nil, err
	}
	var mantissas *C.fastexp_ints
	exponents := make([]C.int64_t, parts*numbers)
	call := func(ctx unsafe.Pointer, a arguments[C.fastexp_named_int]) C.fastexp_status {
		if parts == complexParts {
			a.request.flags |= C.FASTEXP_FORMULA_COMPLEX
		}
		return c.resumingPanics(func() C.fastexp_status {
			return C.fastexp_expand_real((*C.fastexp_int_ctx)(ctx), &mantissas, (*C.int64_t)(start(exponents)),
				C.size_t(bits), a.powers, a.request, a.inputs, a.count, a.why)
		})
	}
	if err := evaluate(&c.handle, r, numbers, layOutFractions, call); err != nil {
		return nil, err
	}
	return bigFloats(takeFromC(mantissas), exponents)
}

// bigFloats returns each mantissa times 2 to the power of its exponent.
func bigFloats(mantissas []*big.Int, exponents []C.int64_t) ([]*big.Float, error) {
	out := make([]*big.Float, len(exponents))
	for k, mantissa := range mantissas {
		unscaled := new(big.Float).SetInt(mantissa)
		out[k] = new(big.Float).SetMantExp(unscaled, int(exponents[k]))
		hasUnderflowed := out[k].Sign() != mantissa.Sign()
		if out[k].IsInf() || hasUnderflowed {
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
	var numerators, denominators *C.fastexp_ints
	call := func(ctx unsafe.Pointer, a arguments[C.fastexp_named_int]) C.fastexp_status {
		return c.resumingPanics(func() C.fastexp_status {
			return C.fastexp_expand_int((*C.fastexp_int_ctx)(ctx), &numerators, &denominators,
				a.powers, a.request, a.inputs, a.count, a.why)
		})
	}
	if err := evaluate(&c.handle, r, numbers, layOutFractions, call); err != nil {
		return nil, err
	}
	return bigRats(takeFromC(numerators), takeFromC(denominators)), nil
}

// bigRats joins fractions that are in lowest terms already, without the gcd that SetFrac would seek.
func bigRats(numerators, denominators []*big.Int) []*big.Rat {
	out := make([]*big.Rat, len(numerators))
	for k, numerator := range numerators {
		out[k] = new(big.Rat).SetInt(numerator)
		// Denom returns a reference into a Rat that has been set.
		out[k].Denom().Set(denominators[k])
	}
	return out
}
