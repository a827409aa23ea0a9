package gp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/column"
)

var plain = Form{Groups: column.Groups()}

func evenPrior() Prior {
	p := slices.Repeat(Prior{{Spread: 0.3, Bumps: [bumps]float32{0.2, 0.5}}}, len(column.Groups()))
	return append(p, Term{Mean: -0.5, Spread: 1, Bumps: [bumps]float32{1, 2}})
}

// early draws beats that say yes when their first column is below 0.
func early(seed uint64, n int) Examples {
	random, e := rand.New(rand.NewPCG(seed, 0)), Examples{Table: Table{Vectors: ecg.NewVectors(n, column.Dim)}}
	for i := range n {
		row := e.Table.Vectors.Row(i)
		for c := range row {
			row[c] = float32(0.1 * random.NormFloat64())
		}
		row[column.Pre] *= 10
		e.Beats, e.Yes = append(e.Beats, i), append(e.Yes, row[column.Pre] < 0)
	}
	return e
}

func TestChance(t *testing.T) {
	for z := -8.0; z <= 8; z += 0.25 {
		if got, want := Chance(z), math.Erfc(-z/math.Sqrt2)/2; math.Abs(got/want-1) > 0.012 {
			t.Errorf("Chance(%v) is %v, want %v", z, got, want)
		}
	}
}

func TestKernelIsThePriorsFormula(t *testing.T) {
	e := early(1, 40)
	_, covariance := NewKernel(evenPrior(), plain).Fit(Examples{}).Joint(new(Tile).Load(e.Table, e.Beats))
	for i, row := range covariance {
		for j, got := range row {
			var product, distance float64
			for c, x := range e.Table.Vectors.Row(i) {
				y := e.Table.Vectors.Row(j)[c]
				product, distance = product+float64(x*y), distance+float64((x-y)*(x-y))
			}
			if want := 1 + 0.09*product + 1/(1+0.04*distance) + 4/(1+0.25*distance); math.Abs(float64(got)-want) > 1e-4 {
				t.Fatalf("covariance %d, %d is %v, want %v", i, j, got, want)
			}
		}
	}
}

// Drawing from the prior and weighing by the likelihood gives the true posterior.
func TestFitAgreesWithSampling(t *testing.T) {
	e, k := early(2, 4), NewKernel(evenPrior(), plain)
	tile := new(Tile).Load(e.Table, e.Beats)
	_, c := k.Fit(Examples{}).Joint(tile)
	var factor [4][4]float64
	for i := range factor {
		for j := range i + 1 {
			rest := float64(c[i][j])
			for k := range j {
				rest -= factor[i][k] * factor[j][k]
			}
			if factor[i][j] = math.Sqrt(rest); j < i {
				factor[i][j] = rest / factor[j][j]
			}
		}
	}
	e.Beats, e.Yes = e.Beats[:3], []bool{true, false, true}
	var yes, all float64
	random := rand.New(rand.NewPCG(1, 1))
	for range 100000 {
		var draws, f [4]float64
		for i := range f {
			draws[i], f[i] = random.NormFloat64(), -0.5
			for j, x := range draws {
				f[i] += factor[i][j] * x
			}
		}
		weight := Chance(f[0]) * Chance(-f[1]) * Chance(f[2])
		yes, all = yes+weight*Chance(f[3]), all+weight
	}
	if got := Chance(float64(k.Fit(e).Predict(tile)[3])); math.Abs(got-yes/all) > 0.015 {
		t.Errorf("the chance of yes is %.3f, and %.3f by sampling", got, yes/all)
	}
}

func mistakes(p Prior, from, of Examples) (n int) {
	for i, z := range NewKernel(p, plain).Fit(from).Predict(new(Tile).Load(of.Table, of.Beats)) {
		if z > 0 != of.Yes[i] {
			n++
		}
	}
	return n
}

func TestManyLabelsBeatTheirFirstFew(t *testing.T) {
	unseen := early(4, 2000)
	if few, many := mistakes(evenPrior(), early(3, mostSupport), unseen), mistakes(evenPrior(), early(3, 1000), unseen); many >= few {
		t.Errorf("%d mistakes from %d labels, and %d from 1000", few, mostSupport, many)
	}
}

func TestTrainFindsWhatRecordsShare(t *testing.T) {
	var records []Examples
	for seed := range uint64(16) {
		records = append(records, early(seed, 30))
	}
	p, unseen := Train(evenPrior(), plain, records), early(99, 500)
	if before, after := mistakes(evenPrior(), Examples{}, unseen), mistakes(p, Examples{}, unseen); after > before/4 {
		t.Errorf("with no label, %d mistakes before training and %d after", before, after)
	}
}

func TestAnAnchoredModelPredictsItsAnchorUntilALabel(t *testing.T) {
	e, form := early(3, 40), Form{Groups: plain.Groups, Anchor: column.Post, AnchorScale: 5, Near: 2, NearBeats: 3}
	for i, z := range NewKernel(evenPrior(), form).Fit(Examples{}).Predict(new(Tile).Load(e.Table, e.Beats)) {
		if want := 5 * e.Table.Vectors.Row(i)[column.Post]; math.Abs(float64(z-want)) > 1e-5 {
			t.Errorf("beat %d has %v, want %v", i, z, want)
		}
	}
}
