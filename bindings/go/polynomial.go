package fastexp

// #include <fastexp.h>
import "C"

// wrongLength returns the error for a slice that does not fit the others.
func wrongLength(cause string) error {
	return &Refusal{Status: ErrArgument, Cause: cause}
}

// DivRem writes the quotient and the remainder of the polynomial a by b, whose last term is a unit.
// The quotient has len(a) - len(b) + 1 terms, or none if a is shorter than b, and the remainder has
// len(b) - 1. An output that is not wanted may be nil or empty.
func (c *Context) DivRem(quotient, remainder, a, b []uint64) error {
	if len(b) == 0 {
		// No length is right for an empty b, which the library refuses.
		quotient = nil
		remainder = nil
	}
	if len(quotient) > 0 && len(quotient) != len(a)-len(b)+1 {
		return wrongLength("In divrem, the quotient must have len(a) - len(b) + 1 terms, or none.")
	}
	if len(remainder) > 0 && len(remainder) != len(b)-1 {
		return wrongLength("In divrem, the remainder must have len(b) - 1 terms, or none.")
	}
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_divrem_u64(ctx, words(quotient), words(remainder), words(a), size(a), words(b), size(b))
	})
}

// TaylorShift writes a(x + shift), for the polynomial a: all of it if n = len(a).
func (c *Context) TaylorShift(out, a []uint64, shift uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_taylor_shift_u64(ctx, words(out), size(out), words(a), size(a), C.uint64_t(shift))
	})
}

// ProductLen returns the number of terms in the whole product of the polynomials.
func ProductLen(factors [][]uint64) int {
	degree := 0
	for _, factor := range factors {
		if len(factor) == 0 {
			return 0
		}
		degree += len(factor) - 1
	}
	return degree + 1
}

// MulMany writes the product of the polynomials: all of it if n = ProductLen(factors). No factors
// give 1, and a factor of no terms is 0.
func (c *Context) MulMany(out []uint64, factors [][]uint64) error {
	lens := make([]C.size_t, len(factors))
	total := 0
	for i, factor := range factors {
		lens[i] = size(factor)
		total += len(factor)
		if total > MaxLen {
			return ErrTooLong.refusal()
		}
	}
	// The C function takes the factors back to back.
	terms := make([]uint64, 0, total)
	for _, factor := range factors {
		terms = append(terms, factor...)
	}
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_mul_many_u64(ctx, words(out), size(out), words(terms), (*C.size_t)(start(lens)), size(factors))
	})
}

// Evaluate writes the values of the polynomial a at the points. out is as long as points.
func (c *Context) Evaluate(out, a, points []uint64) error {
	if len(out) != len(points) {
		return wrongLength("In evaluate, the output must be as long as the points.")
	}
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_evaluate_u64(ctx, words(out), size(out), words(a), size(a), words(points))
	})
}

// Interpolate writes the polynomial with these values at the points, whose differences are units.
// The three slices are equally long.
func (c *Context) Interpolate(out, points, values []uint64) error {
	if len(out) != len(points) || len(out) != len(values) {
		return wrongLength("In interpolate, the output, the points and the values must be equally long.")
	}
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_interpolate_u64(ctx, words(out), size(out), words(points), words(values))
	})
}

// FindRecurrence returns the order d of the shortest recurrence a[k] = out[0]*a[k-1] + ... +
// out[d-1]*a[k-d] that holds for all k from d on, and writes only out[:d]. out is at least as long
// as a. The modulus must be prime.
func (c *Context) FindRecurrence(out, a []uint64) (int, error) {
	if len(out) < len(a) {
		return 0, wrongLength("In find_recurrence, the output must not be shorter than a.")
	}
	var order C.size_t
	err := c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_find_recurrence_u64(ctx, words(out), &order, words(a), size(a))
	})
	return int(order), err
}

// Pade writes the fraction in lowest terms, with denominator[0] = 1, that agrees with a in
// len(numerator) + len(denominator) - 1 terms. Both outputs are padded with zeros. If there is no
// such fraction, the status is ErrUndetermined. The modulus must be prime.
func (c *Context) Pade(numerator, denominator, a []uint64) error {
	return c.compute(func(ctx *C.fastexp_ctx) C.fastexp_status {
		return C.fastexp_pade_u64(ctx, words(numerator), size(numerator), words(denominator), size(denominator), words(a), size(a))
	})
}
