package fastexp

// #include <fastexp.h>
import "C"

// batchShape holds the lengths of a batch as the C interface takes them.
type batchShape struct {
	n     C.size_t // The number of terms in a row of the output.
	hLen  C.size_t // The number of terms in a row of the input.
	count C.size_t // The number of rows.
}

// newBatchShape cuts an output and an input into count equal rows each, and refuses if terms are left over.
func newBatchShape(outTerms, hTerms, count int) (batchShape, error) {
	var n, hLen int
	if count > 0 {
		n = outTerms / count
		hLen = hTerms / count
	}
	if count < 0 || n*count != outTerms || hLen*count != hTerms {
		return batchShape{}, ErrArgument.refusal()
	}
	return batchShape{n: C.size_t(n), hLen: C.size_t(hLen), count: C.size_t(count)}, nil
}
