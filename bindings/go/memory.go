package fastexp

// #include <fastexp.h>
// #include <stdlib.h>
import "C"

import (
	"strings"
	"unsafe"
)

func start[T any](values []T) unsafe.Pointer {
	if len(values) == 0 {
		return nil
	}
	return unsafe.Pointer(&values[0])
}

func words(values []uint64) *C.uint64_t { return (*C.uint64_t)(start(values)) }

func size[T any](values []T) C.size_t { return C.size_t(len(values)) }

func doubles[T float64 | complex128](values []T) *C.double { return (*C.double)(start(values)) }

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
