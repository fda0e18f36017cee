package fastexp

import (
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"sync"
	"testing"
)

type series = []uint64

func open(t *testing.T) *Context {
	ctx, err := New(101, 50)
	must(t, err)
	t.Cleanup(func() { ctx.Close() })
	return ctx
}

func TestEveryFunction(t *testing.T) {
	c := open(t)
	for i, test := range []struct {
		call func(out series) error
		want series
	}{
		{func(out series) error { return c.Exp(out, series{0, 6}) }, series{1, 6, 18, 36}},
		{func(out series) error { return c.Exp(out, nil) }, series{1, 0}},
		{func(out series) error { return c.ExpBatch(out, series{0, 2, 0, 4}, 2) }, series{1, 2, 2, 1, 4, 8}},
		{func(out series) error { return c.ExpExpinv(out[:3], out[3:], series{0, 2}) }, series{1, 2, 2, 1, 99, 2}},
		{func(out series) error { return c.Mul(out, series{1, 2}, series{3, 4}) }, series{3, 10, 8}},
		{func(out series) error { return c.Inv(out, series{1, 100, 100}) }, series{1, 1, 2, 3, 5}},
		{func(out series) error { return c.Div(out, series{2, 1}, series{1, 100}) }, series{2, 3, 3}},
		{func(out series) error { return c.Log(out, series{1, 6, 18}) }, series{0, 6, 0}},
		{func(out series) error { return c.Pow(out, series{1, 1}, 3) }, series{1, 3, 3, 1}},
		{func(out series) error { return c.SolveODE(out, series{2}, series{1}, 3) }, series{3, 7, 7}},
		{func(out series) error { return c.PolyFromPowerSums(out, series{2, 5, 13}) }, series{6, 96, 1}},
		{func(out series) error { return c.PowerSums(out, series{6, 96, 1}) }, series{2, 5, 13}},
		{func(out series) error { return c.EulerTransform(out, series{0, 1, 1}) }, series{1, 1, 2, 2}},
		{func(out series) error { return c.InverseEulerTransform(out, series{1, 2, 4, 8}) }, series{0, 2, 1, 2}},
		{func(out series) error { return c.Sqrt(out, series{4, 4, 1}) }, series{2, 1, 0}},
		{func(out series) error { return c.PowRatio(out, series{1, 97}, -1, 2) }, series{1, 2, 6, 20}},
		{func(out series) error { return c.Compose(out, series{1, 1, 1}, series{0, 2, 1}) }, series{1, 2, 5}},
		{func(out series) error { return c.Revert(out, series{0, 1, 100}) }, series{0, 1, 1, 2, 5}},
		{func(out series) error { return c.Elementary(out, series{0, 6}, Tan) }, series{0, 6, 0, 72}},
	} {
		out := make(series, len(test.want))
		if err := test.call(out); err != nil || !reflect.DeepEqual(out, test.want) {
			t.Errorf("case %d: got %v and %v, want %v", i, out, err, test.want)
		}
	}
}

// expectRefusal checks that err is a *Refusal with a cause, and that errors.Is finds the status in it.
func expectRefusal(t *testing.T, err error, status Status) {
	t.Helper()
	refusal, isRefusal := err.(*Refusal)
	if !isRefusal || refusal.Cause == "" || !errors.Is(err, status) {
		t.Errorf("got %#v, want a *Refusal with the status %d", err, status)
	}
}

// must ends the test after an error.
func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEveryErrorIsARefusal(t *testing.T) {
	_, err := New(1, 0)
	expectRefusal(t, err, ErrModulus)

	c := open(t)
	out := make(series, 3)
	expectRefusal(t, c.Exp(out, series{1}), ErrConstantTerm)
	expectRefusal(t, c.Exp(out, series{0, 101}), ErrUnreduced)
	expectRefusal(t, c.Exp(make(series, 102), nil), ErrNotInvertible)
	expectRefusal(t, c.ExpBatch(out, nil, 2), ErrArgument)
	expectRefusal(t, c.ExpExpinv(out, nil, nil), ErrArgument)
	expectRefusal(t, c.SetAlgorithm(Relaxed+1), ErrArgument)

	must(t, c.SetThreads(2))
	must(t, c.SetMemoryLimit(1))
	expectRefusal(t, c.Exp(out, nil), ErrOutOfMemory)

	must(t, c.Close())
	must(t, c.Close())
	expectRefusal(t, c.Exp(out, nil), ErrClosed)
	expectRefusal(t, c.Formula(out, Formula[uint64]{Text: "x"}), ErrClosed)
	expectRefusal(t, c.SetThreads(1), ErrClosed)

	exact, err := NewInt()
	must(t, err)
	defer exact.Close()
	_, err = exact.ExpEGF(-1, nil)
	expectRefusal(t, err, ErrArgument)
}

func TestCloseWaitsForCallsInFlight(t *testing.T) {
	c := open(t)
	var started, done sync.WaitGroup
	for i := 0; i < 8; i++ {
		started.Add(1)
		done.Add(1)
		go func() {
			defer done.Done()
			out := make(series, 5000)
			started.Done()
			for c.Inv(out, series{1, 100}) == nil {
				if out[4999] != 1 {
					t.Error("1/(1 - x) is all ones")
				}
			}
		}()
	}
	started.Wait()
	c.Close()
	done.Wait()
}

func TestFloat(t *testing.T) {
	c, err := NewFloat(0)
	must(t, err)
	defer c.Close()
	reals := make([]float64, 3)
	turned := make([]complex128, 3)
	if err := c.Exp(reals, []float64{0, 2}); err != nil || !reflect.DeepEqual(reals, []float64{1, 2, 2}) {
		t.Error(reals, err)
	}
	if err := c.ExpComplex(turned, []complex128{0, 2i}); err != nil || !reflect.DeepEqual(turned, []complex128{1, 2i, -2}) {
		t.Error(turned, err)
	}
	if err := c.Exp(reals, []float64{1000}); !errors.Is(err, ErrNotFinite) {
		t.Error(err)
	}
}

func TestFloatBatch(t *testing.T) {
	c, err := NewFloat(0)
	must(t, err)
	defer c.Close()
	out := make([]float64, 6)
	rows := []float64{0, 2, 0, -4}
	expect(t, out, c.ExpBatch(out, rows, 2), "[1 2 2 1 -4 8]")
	must(t, c.ExpBatch(nil, nil, 0))
	expectRefusal(t, c.ExpBatch(out, rows, 3), ErrArgument)
	expectRefusal(t, c.ExpBatch(out, []float64{0, 1000}, 2), ErrNotFinite)
}

func TestEveryFloatFunction(t *testing.T) {
	c, err := NewFloat(0)
	must(t, err)
	defer c.Close()
	reals := make([]float64, 2)
	a := []float64{1, 1}
	expect(t, reals, c.ExpLn(reals, a), "[1 1]")
	expect(t, reals, c.Mul(reals, a, []float64{3, 4}), "[3 7]")
	expect(t, reals, c.Inv(reals, a), "[1 -1]")
	expect(t, reals, c.Div(reals, []float64{3}, a), "[3 -3]")
	expect(t, reals, c.Log(reals, a), "[0 1]")
	expect(t, reals, c.Pow(reals, a, 0.5), "[1 0.5]")

	pairs := make([]complex128, 2)
	b := []complex128{1, 1i}
	expect(t, pairs, c.MulComplex(pairs, b, b), "[(1+0i) (0+2i)]")
	expect(t, pairs, c.InvComplex(pairs, b), "[(1+0i) (0-1i)]")
	expect(t, pairs, c.DivComplex(pairs, []complex128{2}, b), "[(2+0i) (0-2i)]")
	expect(t, pairs, c.LogComplex(pairs, b), "[(0+0i) (0+1i)]")
	expect(t, pairs, c.PowComplex(pairs, b, 3), "[(1+0i) (0+3i)]")

	must(t, c.SetMemoryLimit(1))
	expectRefusal(t, c.Exp(reals, a), ErrOutOfMemory)
}

func TestIntegers(t *testing.T) {
	c, err := NewInt()
	must(t, err)
	defer c.Close()
	must(t, c.SetThreads(2))
	must(t, c.SetMemoryLimit(1<<20))
	a := []*big.Int{nil, big.NewInt(-1e12), big.NewInt(0)}
	powers, _ := c.ExpEGF(4, a)
	logarithm, _ := c.LogEGF(3, powers)
	product, _ := c.EulerTransform(3, a)
	exponents, _ := c.InverseEulerTransform(3, product)
	got := fmt.Sprint(powers[3], logarithm, product[2], exponents)
	if got != "-1000000000000000000000000000000000000 [0 -1000000000000 0] 499999999999500000000000 [0 -1000000000000 0]" {
		t.Error(got)
	}

	c.SetProgress(func(done float64) bool { return done < 1 })
	if _, err := c.ExpEGF(4, a); !errors.Is(err, ErrCancelled) {
		t.Error(err)
	}
	c.SetProgress(func(float64) bool { panic("enough") })
	defer func() {
		if value := recover(); value != "enough" {
			t.Error(value)
		}
	}()
	c.ExpEGF(4, a)
}
