package fastexp

// #include <fastexp.h>
// #include <stdlib.h>
import "C"

import (
	"math/big"
	"strings"
	"sync/atomic"
	"unsafe"
)

// Formula is a formula or a system of equations, such as "x/(exp(x) - 1)" or "T = x*mset(T)".
type Formula[T any] struct {
	Text string
	// Inputs are polynomials that the text calls by name. All their terms count. One term is a number.
	Inputs map[string][]T
	// EGF multiplies term k of the result by k!.
	EGF bool
}

// Request is a formula with more that is asked of it.
type Request[T any] struct {
	Formula[T]
	// First skips so many terms, or rows.
	First uint64
	// Columns above 0 makes each term a row of so many numbers, in a second variable.
	Columns int
	// Variables are "s" or "z,t". By default they come from the text.
	Variables string
	// At is the point to expand at, such as "pi/2" or "inf".
	At string
	// Fast takes one pass in doubles, and does not look for terms that cancel.
	Fast bool
	// Powers allows poles and branch points, unless it is nil. The call writes it.
	Powers *Powers
	// Cancel ends the call with ErrCancelled once it is closed, as a context.Context's Done is.
	Cancel <-chan struct{}
}

// Powers says that term k of a result belongs to the power (Start + First + k)/Root.
type Powers struct {
	Start int64
	Root  uint64
}

func (r Request[T]) width() int {
	if r.Columns < 1 {
		return 1
	}
	return r.Columns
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
	powers  *C.fastexp_powers
	request *C.fastexp_request
	inputs  *Named
	count   C.size_t
	why     *C.fastexp_why
}

// watch has a call end once cancel is closed. The call must be over before the function that it returns is called.
func (b *blocks) watch(cancel <-chan struct{}) (*C.fastexp_watch, func()) {
	watch := (*C.fastexp_watch)(copyOf(b, []C.fastexp_watch{{reports_left: 1 << 62}}))
	if cancel == nil || watch == nil {
		return nil, func() {}
	}
	over, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		select {
		case <-cancel:
			atomic.StoreInt64((*int64)(unsafe.Pointer(&watch.reports_left)), 0)
		case <-over:
		}
	}()
	return watch, func() { close(over); <-ended }
}

// evaluate asks for a result of so many numbers.
func evaluate[T, Named any](h *handle, r Request[T], numbers int, lay func(*blocks, *C.char, []T) Named, call func(unsafe.Pointer, arguments[Named]) C.fastexp_status) error {
	if r.Columns < 0 || numbers%r.width() != 0 {
		return &Refusal{Status: ErrArgument, Cause: "The output must hold whole rows."}
	}
	var (
		memory blocks
		inputs []Named
	)
	defer memory.free()
	for name, terms := range r.Inputs {
		inputs = append(inputs, lay(&memory, memory.text(name), terms))
	}
	watch, stop := memory.watch(r.Cancel)
	defer stop()
	request := &C.fastexp_request{
		size: C.sizeof_fastexp_request, text: memory.text(r.Text), n: C.size_t(numbers / r.width()), columns: C.size_t(r.Columns),
		first: C.uint64_t(r.First), variables: memory.text(r.Variables), at: memory.text(r.At), watch: watch,
	}
	if r.EGF {
		request.flags |= C.FASTEXP_FORMULA_EGF
	}
	if r.Fast {
		request.flags |= C.FASTEXP_FORMULA_FAST
	}
	if memory.failed {
		return &Refusal{Status: ErrOutOfMemory, Cause: "There is no memory for a copy of the inputs."}
	}
	a := arguments[Named]{(*C.fastexp_powers)(unsafe.Pointer(r.Powers)), request, (*Named)(start(inputs)), size(inputs), new(C.fastexp_why)}
	h.mutex.RLock()
	defer h.mutex.RUnlock()
	return refusal(call(h.ctx, a), a.why)
}

// VariableNames returns the variables that the text is read with: "q", or with Columns "z,t".
func (r Request[T]) VariableNames() (string, error) {
	out := make([]C.char, len(r.Text)+len(r.Variables)+8)
	lay := func(_ *blocks, name *C.char, _ []T) *C.char { return name }
	err := evaluate(new(handle), r, 0, lay, func(_ unsafe.Pointer, a arguments[*C.char]) C.fastexp_status {
		return C.fastexp_variables(&out[0], size(out), a.request, a.inputs, a.count, a.why)
	})
	return C.GoString(&out[0]), err
}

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

// numbers counts those in n terms or rows.
func (r Request[T]) numbers(n int) (int, error) {
	if n < 0 {
		return 0, &Refusal{Status: ErrArgument, Cause: "n must not be negative."}
	}
	if n > C.FASTEXP_MAX_LEN/r.width() {
		return 0, &Refusal{Status: ErrTooLong, Cause: "The result would have more than 2^28 numbers."}
	}
	return n * r.width(), nil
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
