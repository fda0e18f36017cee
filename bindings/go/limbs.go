package fastexp

// #include <fastexp.h>
// #include <stdlib.h>
import "C"

import (
	"math/big"
	"unsafe"
)

// A fastexp_int is a pointer and a size. The library runs only on 64-bit machines, where each of the two is
// one big.Word, and so is a limb.
const wordsPerHeader = 2

// takeFromC copies a result, and frees it.
func takeFromC(result *C.fastexp_ints) []*big.Int {
	defer C.fastexp_ints_free(result)
	out := make([]*big.Int, C.fastexp_ints_len(result))
	headers := unsafe.Slice(C.fastexp_ints_data(result), len(out))
	for k, header := range headers {
		out[k] = bigInt(header)
	}
	return out
}

// bigInt copies one integer out of C memory.
func bigInt(header C.fastexp_int) *big.Int {
	count := header.size
	if count < 0 {
		count = -count
	}
	limbs := unsafe.Slice((*big.Word)(unsafe.Pointer(header.limbs)), count)
	// SetBits keeps the slice that it is given, so the limbs have to move to Go's memory.
	ownLimbs := append([]big.Word(nil), limbs...)
	value := new(big.Int).SetBits(ownLimbs)
	if header.size < 0 {
		value.Neg(value)
	}
	return value
}

// copyToC returns one block with the headers and then the limbs, since C may not be given Go memory
// that holds pointers. The caller frees the block. Without memory, copyToC returns nil.
func copyToC(terms []*big.Int) *C.fastexp_int {
	headerWords := wordsPerHeader * len(terms)
	// One spare word keeps calloc from returning nil where there are no terms.
	totalWords := headerWords + 1
	for _, x := range terms {
		if x != nil {
			totalWords += len(x.Bits())
		}
	}
	block := C.calloc(C.size_t(totalWords), C.sizeof_uint64_t)
	if block == nil {
		return nil
	}

	headers := unsafe.Slice((*C.fastexp_int)(block), len(terms))
	allWords := unsafe.Slice((*big.Word)(block), totalWords)
	unused := allWords[headerWords:]
	for k, x := range terms {
		// The header of a nil term stays all zeros, which is the integer 0.
		if x != nil {
			count := copy(unused, x.Bits())
			headers[k] = C.fastexp_int{limbs: (*C.uint64_t)(start(unused)), size: C.int64_t(count * x.Sign())}
			unused = unused[count:]
		}
	}
	return (*C.fastexp_int)(block)
}
