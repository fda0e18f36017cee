package fastexp

// #include <fastexp.h>
// #include <stdlib.h>
import "C"

import (
	"math/big"
	"strings"
	"unsafe"
)

// Formula is a formula or a system of equations, such as "x/(exp(x) - 1)" or "T = x*mset(T)". Its errors
// are of the type *Refusal, but for ErrClosed.
type Formula[T any] struct {
	Text string
	// Inputs are polynomials that the text calls by name. All their terms count. One term is a number.
	Inputs map[string][]T
	// EGF multiplies term k of the result by k!.
	EGF bool
}

// blocks is the C memory of one call, since C may not be given Go memory that holds pointers.
type blocks struct {
	all    []unsafe.Pointer
	failed bool
}

func (b *blocks) keep(block unsafe.Pointer) unsafe.Pointer {
	b.all, b.failed = append(b.all, block), b.failed || block == nil
	return block
}

func (b *blocks) free() {
	for _, block := range b.all {
		C.free(block)
	}
}

func copyOf[T any](b *blocks, values []T) unsafe.Pointer {
	var one T
	block := b.keep(C.calloc(size(values)+1, C.size_t(unsafe.Sizeof(one))))
	if block != nil {
		copy(unsafe.Slice((*T)(block), len(values)), values)
	}
	return block
}

// text copies a string. A zero byte would end it early, so it becomes one that no formula holds.
func (b *blocks) text(text string) *C.char {
	return (*C.char)(copyOf(b, []byte(strings.ReplaceAll(text, "\x00", "\x01"))))
}

// arguments is what the C functions for formulas end with.
type arguments[Named any] struct {
	text   *C.char
	inputs *Named
	count  C.size_t
	flags  C.uint32_t
	why    *C.fastexp_why
}

func evaluate[T, Named any](h *handle, f Formula[T], lay func(*blocks, *C.char, []T) Named, call func(unsafe.Pointer, arguments[Named]) C.fastexp_status) error {
	var (
		memory blocks
		inputs []Named
	)
	defer memory.free()
	for name, terms := range f.Inputs {
		inputs = append(inputs, lay(&memory, memory.text(name), terms))
	}
	a := arguments[Named]{text: memory.text(f.Text), inputs: (*Named)(start(inputs)), count: size(inputs), why: new(C.fastexp_why)}
	if f.EGF {
		a.flags = C.FASTEXP_FORMULA_EGF
	}
	if memory.failed {
		return &Refusal{Status: ErrOutOfMemory, Cause: "There is no memory for a copy of the inputs."}
	}
	h.mutex.RLock()
	defer h.mutex.RUnlock()
	return refusal(call(h.ctx, a), a.why)
}

// Formula writes the first coefficients of f: the exact ones, reduced.
func (c *Context) Formula(out []uint64, f Formula[uint64]) error {
	lay := func(b *blocks, name *C.char, terms []uint64) C.fastexp_named_u64 {
		return C.fastexp_named_u64{name: name, terms: (*C.uint64_t)(copyOf(b, terms)), len: size(terms)}
	}
	return evaluate(&c.handle, f, lay, func(ctx unsafe.Pointer, a arguments[C.fastexp_named_u64]) C.fastexp_status {
		return C.fastexp_formula_u64((*C.fastexp_ctx)(ctx), words(out), size(out), a.text, a.inputs, a.count, a.flags, a.why)
	})
}

func layDoubles[T float64 | complex128](b *blocks, name *C.char, terms []T) C.fastexp_named_f64 {
	return C.fastexp_named_f64{name: name, terms: (*C.double)(copyOf(b, terms)), len: size(terms)}
}

// Formula writes the first coefficients of f.
func (c *FloatContext) Formula(out []float64, f Formula[float64]) error {
	return evaluate(&c.handle, f, layDoubles[float64], func(ctx unsafe.Pointer, a arguments[C.fastexp_named_f64]) C.fastexp_status {
		return C.fastexp_formula_f64((*C.fastexp_float_ctx)(ctx), doubles(out), size(out), a.text, a.inputs, a.count, a.flags, a.why)
	})
}

// FormulaComplex is Formula over the complex numbers.
func (c *FloatContext) FormulaComplex(out []complex128, f Formula[complex128]) error {
	return evaluate(&c.handle, f, layDoubles[complex128], func(ctx unsafe.Pointer, a arguments[C.fastexp_named_f64]) C.fastexp_status {
		return C.fastexp_formula_cf64((*C.fastexp_float_ctx)(ctx), doubles(out), size(out), a.text, a.inputs, a.count, a.flags, a.why)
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

// Formula returns the first n coefficients of f.
func (c *IntContext) Formula(n int, f Formula[*big.Rat]) ([]*big.Rat, error) {
	if n < 0 {
		return nil, &Refusal{Status: ErrArgument, Cause: "n must not be negative."}
	}
	var above, below *C.fastexp_ints
	err := evaluate(&c.handle, f, layFractions, func(ctx unsafe.Pointer, a arguments[C.fastexp_named_int]) C.fastexp_status {
		return c.listening(func() C.fastexp_status {
			return C.fastexp_formula_int((*C.fastexp_int_ctx)(ctx), &above, &below, C.size_t(n), a.text, a.inputs, a.count, a.flags, a.why)
		})
	})
	if err != nil {
		return nil, err
	}
	out, denominators := make([]*big.Rat, n), takeFromC(below)
	for k, numerator := range takeFromC(above) {
		// They are in lowest terms already, and Denom refers into a Rat that has been set.
		out[k] = new(big.Rat).SetInt(numerator)
		out[k].Denom().Set(denominators[k])
	}
	return out, nil
}
