package fastexp

// #include <fastexp.h>
import "C"

import (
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
