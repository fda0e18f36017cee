package fastexp

import (
	"errors"
	"reflect"
	"sync"
	"testing"
)

type series = []uint64

func open(t *testing.T) *Context {
	ctx, err := New(101, 50)
	if err != nil {
		t.Fatal(err)
	}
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
	} {
		out := make(series, len(test.want))
		if err := test.call(out); err != nil || !reflect.DeepEqual(out, test.want) {
			t.Errorf("case %d: got %v and %v, want %v", i, out, err, test.want)
		}
	}
}

func TestErrors(t *testing.T) {
	c, out := open(t), make(series, 3)
	_, badModulus := New(1, 0)
	for i, test := range [][2]error{
		{badModulus, ErrModulus},
		{c.Exp(out, series{1}), ErrConstantTerm},
		{c.Exp(out, series{0, 101}), ErrUnreduced},
		{c.Exp(make(series, 102), nil), ErrNotInvertible},
		{c.ExpBatch(out, nil, 2), ErrArgument},
		{c.ExpExpinv(out, nil, nil), ErrArgument},
		{c.SetAlgorithm(Relaxed + 1), ErrArgument},
		{c.SetThreads(2), nil},
		{c.SetMemoryLimit(1), nil},
		{c.Exp(out, nil), ErrOutOfMemory},
		{c.Close(), nil},
		{c.Close(), nil},
		{c.Exp(out, nil), ErrClosed},
	} {
		if !errors.Is(test[0], test[1]) {
			t.Errorf("case %d: got %v, want %v", i, test[0], test[1])
		}
	}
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
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	reals, turned := make([]float64, 3), make([]complex128, 3)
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
