package fastexp

// #include <fastexp.h>
// #include <stdlib.h>
import "C"

import (
	"strings"
	"unsafe"
)

// start returns the address of the first value, or nil if there is none.
func start[T any](values []T) unsafe.Pointer {
	if len(values) == 0 {
		return nil
	}
	return unsafe.Pointer(&values[0])
}

func words(values []uint64) *C.uint64_t { return (*C.uint64_t)(start(values)) }

// doubles also serves complex numbers, which Go and C both store as a real and an imaginary part.
func doubles[T float64 | complex128](values []T) *C.double { return (*C.double)(start(values)) }

func size[T any](values []T) C.size_t { return C.size_t(len(values)) }

// arena holds the C memory of one call, since C may not be given Go memory that holds pointers.
type arena struct {
	blocks []unsafe.Pointer
	// failed says that an allocation has returned nil, so the call must not be made.
	failed bool
}

// keep takes over a block from calloc, which may be nil.
func (a *arena) keep(block unsafe.Pointer) {
	if block == nil {
		a.failed = true
		return
	}
	a.blocks = append(a.blocks, block)
}

func (a *arena) free() {
	for _, block := range a.blocks {
		C.free(block)
	}
}

// copyOf copies values into the arena. It returns nil without memory.
func copyOf[T any](memory *arena, values []T) unsafe.Pointer {
	var value T
	// One more value ends a string with a zero byte, and keeps calloc from returning nil for an empty slice.
	block := C.calloc(size(values)+1, C.size_t(unsafe.Sizeof(value)))
	memory.keep(block)
	if block != nil {
		// The block has room for the values, so the slice stays inside it.
		copy(unsafe.Slice((*T)(block), len(values)), values)
	}
	return block
}

// text copies a string. A zero byte would end the string early, so it becomes a byte that no formula holds.
func (a *arena) text(text string) *C.char {
	withoutZeros := strings.ReplaceAll(text, "\x00", "\x01")
	return (*C.char)(copyOf(a, []byte(withoutZeros)))
}
