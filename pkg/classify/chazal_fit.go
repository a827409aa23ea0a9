package classify

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// classExamples is the most that a class weighs in the covariance.
const classExamples = 400

// chazalPriors are those of the paper, in the order of ecg.BeatClasses.
var chazalPriors = [5]float64{10.0 / 41, 10.0 / 41, 10.0 / 41, 10.0 / 41, 1.0 / 41}

// A ChazalSummary is all that training needs to know of some labelled beats:
// a few kilobytes, however many they are.
type ChazalSummary struct {
	configuration Configuration
	sets          [][5]moments
}

// moments describe the feature vectors of one class.
type moments struct {
	n    float64
	mean *mat.VecDense
	// scatter sums the outer products of the deviations from the mean.
	scatter *mat.SymDense
}

func newMoments(dim int) moments {
	return moments{mean: mat.NewVecDense(dim, nil), scatter: mat.NewSymDense(dim, nil)}
}

func (m *moments) merge(other moments) {
	if other.n == 0 {
		return
	}
	var shift mat.VecDense
	shift.SubVec(other.mean, m.mean)
	share := other.n / (m.n + other.n)
	m.scatter.AddSym(m.scatter, other.scatter)
	m.scatter.SymRankOne(m.scatter, m.n*share, &shift)
	m.mean.AddScaledVec(m.mean, share, &shift)
	m.n += other.n
}

// Summarise reduces the beats to what FitChazal needs for a configuration.
// There is a class for each beat; those not from N to Q leave their beats out.
func (f *ChazalFeatures) Summarise(c Configuration, classes []ecg.Class) (ChazalSummary, error) {
	switch {
	case !c.valid():
		return ChazalSummary{}, fmt.Errorf("unknown configuration %v: use I to XII", c)
	case len(classes) != f.tables[0].Len():
		return ChazalSummary{}, fmt.Errorf("%d classes for %d beats", len(classes), f.tables[0].Len())
	case c.Leads() > len(f.meter.leads):
		return ChazalSummary{}, fmt.Errorf("configuration %v needs two leads, and the record has one: use one of I to IV", c)
	}
	summary := ChazalSummary{configuration: c}
	for _, set := range c.sets() {
		var all [5]moments
		for k, class := range ecg.BeatClasses() {
			all[k] = f.moments(set, classes, class)
		}
		summary.sets = append(summary.sets, all)
	}
	return summary, nil
}

func (f *ChazalFeatures) moments(set featureSet, classes []ecg.Class, class ecg.Class) moments {
	times, amplitudes := set.size()
	dim, scale := times+amplitudes, f.meter.scale(set)
	m := newMoments(dim)
	var data []float64
	for beat, c := range classes {
		if c != class {
			continue
		}
		m.n++
		for i, v := range f.row(set, beat) {
			x := float64(v)
			if i >= times {
				x *= scale
			}
			data = append(data, x)
			m.mean.SetVec(i, m.mean.AtVec(i)+(x-m.mean.AtVec(i))/m.n)
		}
	}
	if m.n > 1 {
		stat.CovarianceMatrix(m.scatter, mat.NewDense(int(m.n), dim, data), nil)
		m.scatter.ScaleSym(m.n-1, m.scatter)
	}
	return m
}

// FitChazal trains the configuration that the summaries were made for. The
// credit names the source of the beats, and is kept in the file.
func FitChazal(summaries []ChazalSummary, credit string) (*Chazal, error) {
	if len(summaries) == 0 {
		return nil, errOneClass
	}
	c := summaries[0].configuration
	for _, s := range summaries {
		if s.configuration != c || !c.valid() {
			return nil, errors.New("the summaries are not all of one configuration")
		}
	}
	m := &Chazal{c, chazalFile{modelHead: chazalHead, Credit: credit, Configuration: c.String()}}
	for i, set := range c.sets() {
		times, amplitudes := set.size()
		var classes [5]moments
		for k := range classes {
			classes[k] = newMoments(times + amplitudes)
			for _, s := range summaries {
				classes[k].merge(s.sets[i][k])
			}
		}
		d, err := fitDiscriminant(classes)
		if err != nil {
			return nil, err
		}
		m.file.Discriminants = append(m.file.Discriminants, d)
	}
	return m, nil
}

// fitDiscriminant solves the paper's equations 3 to 5.
func fitDiscriminant(classes [5]moments) (discriminant, error) {
	dim := classes[0].mean.Len()
	covariance, centre := mat.NewSymDense(dim, nil), mat.NewVecDense(dim, nil)
	var total, present float64
	for _, m := range classes {
		if m.n > 0 {
			var part mat.SymDense
			part.ScaleSym(min(1, classExamples/m.n), m.scatter)
			covariance.AddSym(covariance, &part)
			centre.AddVec(centre, m.mean)
			total, present = total+min(m.n, classExamples), present+1
		}
	}
	if present < 2 {
		return discriminant{}, errOneClass
	}
	covariance.ScaleSym(1/total, covariance)
	centre.ScaleVec(1/present, centre)
	for i := range dim {
		// The ridge matters only to a feature that is constant, as the average
		// RR interval is within one record.
		covariance.SetSym(i, i, float64(covariance.At(i, i)*(1+1e-9))+1e-10)
	}
	var factors mat.Cholesky
	if !factors.Factorize(covariance) {
		return discriminant{}, errors.New("the covariance of the features cannot be inverted: check the records' gains")
	}
	d := discriminant{Weights: make([][]float64, len(classes)), Biases: make([]float64, len(classes))}
	for k, m := range classes {
		d.Weights[k], d.Biases[k] = make([]float64, dim), impossible
		if m.n == 0 {
			continue
		}
		// Measuring from the centre changes every class's score by the same
		// amount, and keeps the weights small.
		var offset, w mat.VecDense
		offset.SubVec(m.mean, centre)
		if err := factors.SolveVecTo(&w, &offset); err != nil && !errors.As(err, new(mat.Condition)) {
			return discriminant{}, err
		}
		// Rounding hides the last bits, in which gonum's processors differ.
		for i := range dim {
			d.Weights[k][i] = significant(w.AtVec(i), 6)
		}
		d.Biases[k] = significant(math.Log(chazalPriors[k])-float64(mat.Dot(&offset, &w)/2)-mat.Dot(centre, &w), 6)
	}
	return d, nil
}
