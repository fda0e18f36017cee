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

// Request is a formula with further options.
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
	// Powers allows poles and branch points, unless it is nil. The call writes it, as a fastexp_powers.
	Powers *Powers
	// Cancel ends the call with ErrCancelled once it is closed, as a context.Context's Done is.
	Cancel <-chan struct{}
}

// Powers says that term k of a result belongs to the power (Start + First + k)/Root.
type Powers struct {
	Start int64
	Root  uint64
}

// width returns how many numbers a term or a row has.
func (r Request[T]) width() int {
	if r.Columns < 1 {
		return 1
	}
	return r.Columns
}

// numbers returns how many numbers n terms or rows have. It refuses too many before they are allocated.
func (r Request[T]) numbers(n int) (int, error) {
	if n < 0 {
		return 0, &Refusal{Status: ErrArgument, Cause: "n must not be negative."}
	}
	var numbers C.size_t
	status := C.fastexp_expand_len(&numbers, C.size_t(n), C.size_t(r.width()))
	return int(numbers), check(status)
}

// toC returns the C request for n terms or rows, with its strings in the arena.
func (r Request[T]) toC(memory *arena, n int) *C.fastexp_request {
	request := &C.fastexp_request{
		size:      C.sizeof_fastexp_request,
		text:      memory.text(r.Text),
		n:         C.size_t(n),
		columns:   C.size_t(r.Columns),
		first:     C.uint64_t(r.First),
		variables: memory.text(r.Variables),
		at:        memory.text(r.At),
	}
	if r.EGF {
		request.flags |= C.FASTEXP_FORMULA_EGF
	}
	if r.Fast {
		request.flags |= C.FASTEXP_FORMULA_FAST
	}
	return request
}

// No call makes this many reports of its progress.
const endlessReports = 1 << 62

// watchFor returns a watch that ends a call once cancel is closed. The caller has to call stop after the call
// is over, and before the arena is freed. The watch is nil if cancel is, or without memory.
func watchFor(memory *arena, cancel <-chan struct{}) (watch *C.fastexp_watch, stop func()) {
	initial := []C.fastexp_watch{{reports_left: endlessReports}}
	watch = (*C.fastexp_watch)(copyOf(memory, initial))
	if cancel == nil || watch == nil {
		return nil, func() {}
	}
	reportsLeft := (*int64)(unsafe.Pointer(&watch.reports_left))
	callIsOver := make(chan struct{})
	watcherIsOver := make(chan struct{})
	go func() {
		defer close(watcherIsOver)
		select {
		case <-cancel:
			atomic.StoreInt64(reportsLeft, 0)
		case <-callIsOver:
		}
	}()
	stop = func() {
		close(callIsOver)
		<-watcherIsOver
	}
	return watch, stop
}

// arguments are the last arguments of each C function for formulas. Named is the C type of an input.
type arguments[Named any] struct {
	powers  *C.fastexp_powers
	request *C.fastexp_request
	inputs  *Named
	count   C.size_t
	why     *C.fastexp_why
}

// evaluate has call compute a result of so many numbers. layOut copies one input into the arena.
func evaluate[T, Named any](
	h *handle,
	r Request[T],
	numbers int,
	layOut func(*arena, *C.char, []T) Named,
	call func(unsafe.Pointer, arguments[Named]) C.fastexp_status,
) error {
	if r.Columns < 0 || numbers%r.width() != 0 {
		return &Refusal{Status: ErrArgument, Cause: "The output must hold whole rows."}
	}
	var memory arena
	defer memory.free()

	var inputs []Named
	for name, terms := range r.Inputs {
		inputs = append(inputs, layOut(&memory, memory.text(name), terms))
	}
	watch, stop := watchFor(&memory, r.Cancel)
	defer stop()
	request := r.toC(&memory, numbers/r.width())
	request.watch = watch
	if memory.failed {
		return &Refusal{Status: ErrOutOfMemory, Cause: "There is no memory for a copy of the inputs."}
	}

	args := arguments[Named]{
		powers:  (*C.fastexp_powers)(unsafe.Pointer(r.Powers)),
		request: request,
		inputs:  (*Named)(start(inputs)),
		count:   size(inputs),
		why:     new(C.fastexp_why),
	}
	h.mutex.RLock()
	defer h.mutex.RUnlock()
	status := call(h.ctx, args)
	return checkWithCause(status, args.why)
}

// fastexp_variables writes at most this many bytes more than the text and the variables have.
const variablesMargin = 8

// VariableNames returns the variables that the text is read with: "q", or with Columns "z,t".
func (r Request[T]) VariableNames() (string, error) {
	out := make([]C.char, len(r.Text)+len(r.Variables)+variablesMargin)
	onlyName := func(_ *arena, name *C.char, _ []T) *C.char { return name }
	call := func(_ unsafe.Pointer, a arguments[*C.char]) C.fastexp_status {
		return C.fastexp_variables(&out[0], size(out), a.request, a.inputs, a.count, a.why)
	}
	// The C function needs no context, so an empty handle serves.
	err := evaluate(new(handle), r, 0, onlyName, call)
	return C.GoString(&out[0]), err
}
