package neural

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomNet(random *rand.Rand, inputs int, last Activation, units ...int) Net {
	net := New(inputs, last, units...)
	for _, l := range net {
		for input := range l.Inputs + 1 {
			for unit := range l.Units {
				l.Row(input)[unit] = uniform(random) / float32(math.Sqrt(float64(l.Inputs)))
			}
		}
	}
	return net
}

// randomInput returns n values and a 1.
func randomInput(random *rand.Rand, n int) (x []float32) {
	for range n {
		x = append(x, uniform(random))
	}
	return append(x, 1)
}

// plainForward is the textbook forward pass, in float64.
func plainForward(net Net, x []float32) []float64 {
	var values []float64
	for _, v := range x[:len(x)-1] {
		values = append(values, float64(v))
	}
	for _, l := range net {
		sums := make([]float64, l.Units)
		for unit := range sums {
			for input, v := range append(values, 1) {
				sums[unit] += v * float64(l.Row(input)[unit])
			}
			if l.Activation == Rectified {
				sums[unit] = max(sums[unit], 0)
			}
		}
		values = sums
	}
	return values
}

// eachShape tries layers that end short of their padding, at it and beyond it.
func eachShape(t *testing.T, try func(t *testing.T, net Net, random *rand.Rand)) {
	for _, units := range [][]int{{1}, {31, 31, 1}, {32, 16, 5}, {33, 1, 2}} {
		for _, last := range []Activation{Linear, Rectified} {
			random := rand.New(rand.NewPCG(1, 1))
			t.Run(fmt.Sprint(units, last), func(t *testing.T) { try(t, randomNet(random, 7, last, units...), random) })
		}
	}
}

func TestForwardIsTheTextbookPass(t *testing.T) {
	eachShape(t, func(t *testing.T, net Net, random *rand.Rand) {
		trainer := NewTrainer(net, Adam(0))
		for range 10 {
			x := randomInput(random, net[0].Inputs)
			got, want := net.Forward(make([]float32, 256), x), plainForward(net, x)
			if net[len(net)-1].Activation == Rectified {
				want = append(want, 1)
			}
			if !slices.EqualFunc(got, want, func(g float32, w float64) bool { return math.Abs(float64(g)-w) < 1e-5 }) {
				t.Fatalf("got %v, want %v", got, want)
			}
			if training := trainer.Forward(x); !slices.Equal(training, got) {
				t.Fatalf("got %v in training, and otherwise %v", training, got)
			}
		}
	})
}

// A gradientCopy is an optimiser that keeps the gradient and changes no weight.
type gradientCopy []float32

func (c gradientCopy) Update(gradient []float32, _ float32) { copy(c, gradient) }

func TestGradientsAreFiniteDifferences(t *testing.T) {
	eachShape(t, func(t *testing.T, net Net, random *rand.Rand) {
		var byLayer []gradientCopy
		trainer := NewTrainer(net, func(l Layer) Optimiser {
			byLayer = append(byLayer, make(gradientCopy, len(l.Weights)))
			return byLayer[len(byLayer)-1]
		})
		// The loss is a weighted sum of the outputs for two inputs.
		inputs := [][]float32{randomInput(random, net[0].Inputs), randomInput(random, net[0].Inputs)}
		weights := [][]float32{randomInput(random, net[len(net)-1].Units), randomInput(random, net[len(net)-1].Units)}
		loss := func() (sum float64) {
			for i, x := range inputs {
				for unit, y := range plainForward(net, x) {
					sum += float64(weights[i][unit]) * y
				}
			}
			return sum
		}
		check := func(name string, values, gradient []float32) {
			for i, v := range values {
				before := loss()
				values[i] += 1e-5
				want := (loss() - before) / float64(values[i]-v)
				if values[i] = v; math.Abs(float64(gradient[i])-want) > 1e-3 {
					t.Fatalf("the gradient at %s %d is %v, want %v", name, i, gradient[i], want)
				}
			}
		}

		trainer.Forward(inputs[0])
		trainer.Forward(randomInput(random, net[0].Inputs))
		trainer.Discard()
		trainer.Forward(inputs[1])
		for i, x := range inputs {
			check("input", x[:len(x)-1], trainer.Backward(weights[i]))
		}
		trainer.Step(0)
		for k, l := range net {
			check("weight", l.Weights, byLayer[k])
		}
		trainer.Step(0)
		if slices.ContainsFunc(byLayer[0], func(g float32) bool { return g != 0 }) {
			t.Error("an empty batch has a gradient")
		}
	})
}

// Adam's first step has the length of the learning rate, whatever the gradient's.
func TestAdamsFirstStep(t *testing.T) {
	l := New(2, Linear, 1)[0]
	copy(l.Weights, []float32{1, 1, 1})
	Adam(0.5)(l).Update([]float32{1000, -0.1, 3}, 0.1)
	for i, want := range []float64{0.95 - 0.1, 0.95 + 0.1, 1 - 0.1} {
		if math.Abs(float64(l.Weights[i])-want) > 1e-4 {
			t.Errorf("weight %d is %v, want %v", i, l.Weights[i], want)
		}
	}
}

// The digest is that of version 1, on every processor. It must never change.
func TestClassifierV1HasTheSameBits(t *testing.T) {
	const want = "4de0982309ab4199a341b392"
	random, examples := rand.New(rand.NewPCG(1, 1)), make([]Example, 500)
	for i := range examples {
		examples[i] = Example{X: randomInput(random, 3), Weight: float64(1 + i%3)}
		if x := examples[i].X; x[0] > 0 != (x[1] > 0) {
			examples[i].Class = 1
		}
	}
	c := FitClassifierV1(examples, 3, PlanV1{Widths: []int{32, 6, 2}, Steps: 300, Rate: 0.02, Decay: 0.1, Noise: 0.05, Seed: 1})
	text, err := json.Marshal(c)
	if err != nil || c.Check(3, 2) != nil {
		t.Fatal(err, c.Check(3, 2))
	}
	p, wrong := c.Predictor(), 0
	for _, e := range examples {
		var probabilities [2]float32
		p.Predict(probabilities[:], e.X)
		if text = fmt.Append(text, probabilities); probabilities[e.Class] < 0.5 {
			wrong++
		}
	}
	if got := fmt.Sprintf("%.12x", sha256.Sum256(text)); got != want || wrong > len(examples)/20 {
		t.Errorf("the digest is %s, want %s; %d of %d examples are wrong", got, want, wrong, len(examples))
	}
}

func TestDetectorV1TextIsReadBack(t *testing.T) {
	net, read := randomNet(rand.New(rand.NewPCG(1, 1)), 5, Linear, 31, 1), New(5, Linear, 31, 1)
	text := FormatDetectorV1(net)
	if err := ParseDetectorV1(read, text); err != nil || !bytes.Equal(FormatDetectorV1(read), text) {
		t.Errorf("the text does not survive reading and writing: %v", err)
	}
	if ParseDetectorV1(read, text[:len(text)/2]) == nil {
		t.Error("half a model is accepted")
	}
}
