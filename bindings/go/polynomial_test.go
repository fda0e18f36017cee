package fastexp

import "testing"

func TestDivRem(t *testing.T) {
	c := open(t)
	a := series{5, 4, 3, 2, 1}
	b := series{1, 0, 1}
	quotient := make(series, 3)
	remainder := make(series, 2)
	expect(t, []series{quotient, remainder}, c.DivRem(quotient, remainder, a, b), "[[2 2 1] [3 2]]")
	expect(t, remainder, c.DivRem(nil, remainder, series{7}, b), "[7 0]")
	expect(t, quotient, c.DivRem(quotient, nil, series{0, 0, 0, 0, 1}, b), "[100 0 1]")
	expectRefusal(t, c.DivRem(quotient[:2], remainder, a, b), ErrArgument)
	expectRefusal(t, c.DivRem(quotient, remainder[:1], a, b), ErrArgument)
	expectRefusal(t, c.DivRem(quotient, remainder, a, nil), ErrNotInvertible)
}

func TestTaylorShift(t *testing.T) {
	c := open(t)
	out := make(series, 2)
	expect(t, out, c.TaylorShift(out, series{1, 2, 3}, 2), "[17 14]")
	expectRefusal(t, c.TaylorShift(out, series{1, 2, 3}, 101), ErrUnreduced)
}

func TestMulMany(t *testing.T) {
	c := open(t)
	factors := []series{{1, 1}, {2, 1}, {3, 0, 1}}
	out := make(series, ProductLen(factors))
	expect(t, out, c.MulMany(out, factors), "[6 9 5 3 1]")
	expect(t, out, c.MulMany(out, nil), "[1 0 0 0 0]")
	withZero := []series{{1, 2}, nil}
	expect(t, out, c.MulMany(out, withZero), "[0 0 0 0 0]")
	expect(t, ProductLen(withZero), nil, "0")
	expectRefusal(t, c.MulMany(out, []series{{1, 101}}), ErrUnreduced)
}

func TestEvaluateAndInterpolate(t *testing.T) {
	c := open(t)
	points := series{0, 1, 2, 100}
	out := make(series, 4)
	expect(t, out, c.Evaluate(out, series{1, 2, 3}, points), "[1 6 17 2]")
	expect(t, out, c.Interpolate(out, points, series{1, 6, 17, 2}), "[1 2 3 0]")
	expectRefusal(t, c.Evaluate(out, series{1, 2, 3}, points[:3]), ErrArgument)
	expectRefusal(t, c.Interpolate(out, points, series{1}), ErrArgument)
	expectRefusal(t, c.Interpolate(out[:2], series{5, 5}, series{1, 2}), ErrNotInvertible)
}

func TestFindRecurrence(t *testing.T) {
	c := open(t)
	pell := series{0, 1, 2, 5, 12, 29}
	out := make(series, len(pell))
	order, err := c.FindRecurrence(out, pell)
	expect(t, out[:order], err, "[2 1]")
	order, err = c.FindRecurrence(nil, nil)
	expect(t, order, err, "0")
	_, err = c.FindRecurrence(out[:5], pell)
	expectRefusal(t, err, ErrArgument)
}

func TestPade(t *testing.T) {
	c := open(t)
	numerator := make(series, 2)
	denominator := make(series, 3)
	// The Lucas numbers have the series (2 - x)/(1 - x - x^2).
	err := c.Pade(numerator, denominator, series{2, 1, 3, 4})
	expect(t, []series{numerator, denominator}, err, "[[2 100] [1 100 100]]")
	expectRefusal(t, c.Pade(numerator[:1], denominator[:2], series{0, 1}), ErrUndetermined)
}
