package fastexp

// #include <fastexp.h>
// #include <stdlib.h>
import "C"

import (
	"math/big"
	"unsafe"
)

// takeFromC copies a result, and frees it.
func takeFromC(result *C.fastexp_ints) []*big.Int {
	defer C.fastexp_ints_free(result)
	out := make([]*big.Int, C.fastexp_ints_len(result))
	for k, x := range unsafe.Slice(C.fastexp_ints_data(result), len(out)) {
		count := x.size
		if count < 0 {
			count = -count
		}
		out[k] = new(big.Int).SetBits(append([]big.Word(nil), unsafe.Slice((*big.Word)(unsafe.Pointer(x.limbs)), count)...))
		if x.size < 0 {
			out[k].Neg(out[k])
		}
	}
	return out
}

// copyToC returns one block with the headers and then the limbs, since C may not be given Go memory
// that holds pointers. It returns nil without memory.
func copyToC(a []*big.Int) *C.fastexp_int {
	total := 2*len(a) + 1
	for _, x := range a {
		if x != nil {
			total += len(x.Bits())
		}
	}
	block := C.calloc(C.size_t(total), C.sizeof_uint64_t)
	if block == nil {
		return nil
	}
	headers, free := unsafe.Slice((*C.fastexp_int)(block), len(a)), unsafe.Slice((*big.Word)(block), total)[2*len(a):]
	for k, x := range a {
		if x != nil {
			count := copy(free, x.Bits())
			headers[k] = C.fastexp_int{limbs: (*C.uint64_t)(start(free)), size: C.int64_t(count * x.Sign())}
			free = free[count:]
		}
	}
	return (*C.fastexp_int)(block)
}
