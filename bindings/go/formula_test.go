package fastexp

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"sync"
	"testing"
)

// expect checks that a call has succeeded, and that its result prints as want.
func expect(t *testing.T, got any, err error, want string) {
	t.Helper()
	if err != nil || fmt.Sprint(got) != want {
		t.Errorf("got %v and %v, not %s", got, err, want)
	}
}

func TestFormulas(t *testing.T) {
	residues := make(series, 5)
	err := open(t).Formula(residues, Formula[uint64]{Text: "C = 1 + f*C^2", Inputs: map[string]series{"f": {0, 1}}})
	expect(t, residues, err, "[1 1 2 5 14]")

	floating, _ := NewFloat(0)
	reals := make([]float64, 2)
	pairs := make([]complex128, 2)
	err = floating.Formula(reals, Formula[float64]{Text: "1/f", Inputs: map[string][]float64{"f": {2, 1}}})
	expect(t, reals, err, "[0.5 -0.25]")
	err = floating.FormulaComplex(pairs, Formula[complex128]{Text: "I*f", Inputs: map[string][]complex128{"f": {1, 2i}}})
	expect(t, pairs, err, "[(0+1i) (-2+0i)]")

	exact, _ := NewInt()
	inputs := map[string][]*big.Rat{"f": {nil, big.NewRat(-1, 2)}}
	fractions, err := exact.Formula(3, Formula[*big.Rat]{Text: "exp(f)", Inputs: inputs, EGF: true})
	expect(t, fractions, err, "[1/1 -1/2 1/4]")
}

func TestRequests(t *testing.T) {
	rows := make(series, 6)
	err := open(t).Expand(rows, Request[uint64]{Formula: Formula[uint64]{Text: "1/(1 - x - x*y)"}, First: 2, Columns: 3})
	expect(t, rows, err, "[1 2 1 1 3 3]")

	exact, _ := NewInt()
	var powers Powers
	terms, err := exact.Expand(3, Request[*big.Rat]{Formula: Formula[*big.Rat]{Text: "cot(x)"}, Powers: &powers})
	expect(t, []any{terms, powers}, err, "[[1/1 0/1 -1/3] {-1 1}]")
	digits, err := exact.ExpandReal(1, 100, Request[*big.Rat]{Formula: Formula[*big.Rat]{Text: "log(x)"}, At: "2"})
	expect(t, digits[0].Text('f', 25), err, "0.6931471805599453094172321")

	cancel := make(chan struct{})
	close(cancel)
	long := Request[*big.Rat]{Formula: Formula[*big.Rat]{Text: "T = x*mset(T)"}, Cancel: cancel}
	if _, err := exact.Expand(20000, long); !errors.Is(err, ErrCancelled) {
		t.Error(err)
	}
}

func TestParticulars(t *testing.T) {
	c := open(t)
	out := make(series, 3)
	var refusal *Refusal
	err := c.Formula(out, Formula[uint64]{Text: "1 + 1/x"})
	if !errors.Is(err, ErrNoSeries) || !errors.As(err, &refusal) || refusal.End != 7 {
		t.Error(err)
	}
	if err := c.Log(out, series{5}); !errors.Is(err, ErrConstantTerm) || !strings.HasSuffix(err.Error(), "it is 5.") {
		t.Error(err)
	}
}

func TestEachCallGetsItsOwnPanic(t *testing.T) {
	c, _ := NewInt()
	var inside, calls sync.WaitGroup
	inside.Add(8)
	c.SetProgress(func(float64) bool {
		inside.Done()
		inside.Wait()
		panic("stop")
	})
	for i := 0; i < 8; i++ {
		calls.Add(1)
		go func() {
			defer calls.Done()
			defer func() { expect(t, recover(), nil, "stop") }()
			c.ExpEGF(3, nil)
		}()
	}
	calls.Wait()
}

func TestFractionsAreNotRoundedFirst(t *testing.T) {
	c, _ := NewFloat(0)
	defer c.Close()
	tenths := map[string][]*big.Rat{"f": {big.NewRat(1, 10), big.NewRat(2, 10), big.NewRat(-3, 10)}}
	request := Request[*big.Rat]{Formula: Formula[*big.Rat]{Text: "f/(1 - x)", Inputs: tenths}}
	reals := make([]float64, 3)
	if err := c.ExpandFractions(reals, request); err != nil || reals[0] == 0 || reals[2] != 0 {
		t.Error(reals, err)
	}
	pairs := make([]complex128, 3)
	if err := c.ExpandComplexFractions(pairs, request); err != nil || pairs[0] == 0 || pairs[2] != 0 {
		t.Error(pairs, err)
	}
}

func TestOnlyFastModeLeavesNoise(t *testing.T) {
	c, _ := NewFloat(0)
	defer c.Close()
	out := make([]float64, 100)
	for _, isFast := range []bool{true, false} {
		if err := c.SetFast(isFast); err != nil {
			t.Fatal(err)
		}
		err := c.Div(out, []float64{1, -2}, []float64{3, -7, 2})
		isRight := out[99] > 1.94e-48 && out[99] < 1.95e-48
		if err != nil || isRight == isFast {
			t.Error(isFast, out[99], err)
		}
	}
}

func TestTheLibraryNamesItsVariable(t *testing.T) {
	formula := Formula[float64]{Text: "1/(1 - q*t)", Inputs: map[string][]float64{"t": {2}}}
	if names, err := (Request[float64]{Formula: formula}).VariableNames(); names != "q" || err != nil {
		t.Error(names, err)
	}
}

func TestProgressIsToldBesideCancel(t *testing.T) {
	c, _ := NewInt()
	defer c.Close()
	latest := 0.0
	c.SetProgress(func(done float64) bool {
		latest = done
		return true
	})
	request := Request[*big.Rat]{Formula: Formula[*big.Rat]{Text: "exp(x)"}, Cancel: make(chan struct{})}
	if _, err := c.Expand(10, request); err != nil || latest != 1 {
		t.Error(latest, err)
	}
}
