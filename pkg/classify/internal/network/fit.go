package network

import (
	"math"
	"math/rand/v2"
)

// An Example is an input with its class. Weight is its chance of being drawn,
// relative to the others.
type Example struct {
	X      []float32
	Class  int
	Weight float64
}

// A Plan says how to train.
type Plan struct {
	// Widths are those of the layers; the last is the number of classes.
	Widths []int
	// Steps is the number of batches.
	Steps int
	// Rate is the first step size, which falls evenly to zero.
	Rate float32
	// Decay pulls the weights towards zero, as in AdamW.
	Decay float32
	// Noise is the deviation of what is added to each standardised input.
	Noise float32
	Seed  uint64
}

const batch = 64

// Fit trains a network on the first inputs values of each example, by Adam on
// the cross-entropy. The result depends on the arguments alone.
func Fit(examples []Example, inputs int, plan Plan) *Network {
	t := trainer{plan: plan, random: rand.New(rand.NewPCG(plan.Seed, 0)), decay1: 1, decay2: 1}
	t.net.fitInputs(examples, inputs)
	t.values, t.errors = [][]float32{make([]float32, inputs)}, [][]float32{make([]float32, inputs)}
	for _, width := range plan.Widths {
		l := newLayer(inputs, width)
		for _, row := range l.Weights {
			for i := range row {
				row[i] = t.uniform() / float32(math.Sqrt(float64(inputs)))
			}
		}
		t.net.Layers = append(t.net.Layers, l)
		t.gradient, t.moment1, t.moment2 = append(t.gradient, newLayer(inputs, width)), append(t.moment1, newLayer(inputs, width)), append(t.moment2, newLayer(inputs, width))
		t.values, t.errors = append(t.values, make([]float32, width)), append(t.errors, make([]float32, width))
		inputs = width
	}
	deck := deal(examples, plan.Steps*batch)
	t.random.Shuffle(len(deck), func(i, j int) { deck[i], deck[j] = deck[j], deck[i] })
	for step := range plan.Steps {
		for _, i := range deck[step*batch:][:batch] {
			t.learn(examples[i])
		}
		t.update(plan.Rate * float32(plan.Steps-step) / float32(plan.Steps))
	}
	return &t.net
}

// deal lists n examples, each as often as its weight says.
func deal(examples []Example, n int) []int32 {
	var total, reached float64
	for _, e := range examples {
		total += e.Weight
	}
	deck := make([]int32, 0, n)
	for i, e := range examples {
		reached += e.Weight
		for len(deck) < n && (float64(len(deck))+0.5)*total <= reached*float64(n) {
			deck = append(deck, int32(i))
		}
	}
	return deck
}

func (n *Network) fitInputs(examples []Example, inputs int) {
	sums, squares, total := make([]float64, inputs), make([]float64, inputs), 0.0
	for _, e := range examples {
		total += e.Weight
		for i, v := range e.X[:inputs] {
			sums[i] += float64(e.Weight * float64(v))
			squares[i] += float64(e.Weight * float64(v) * float64(v))
		}
	}
	for i := range inputs {
		mean := sums[i] / total
		n.Means = append(n.Means, float32(mean))
		n.Scales = append(n.Scales, float32(1/math.Sqrt(max(squares[i]/total-float64(mean*mean), 1e-4))))
	}
}

func newLayer(inputs, outputs int) Layer {
	l := Layer{Weights: make([][]float32, outputs), Biases: make([]float32, outputs)}
	for o := range l.Weights {
		l.Weights[o] = make([]float32, inputs)
	}
	return l
}

type trainer struct {
	plan                       Plan
	random                     *rand.Rand
	net                        Network
	gradient, moment1, moment2 []Layer
	decay1, decay2             float32
	// values and errors hold the input of each layer, then the output.
	values, errors [][]float32
}

// uniform draws a number with mean 0 and deviation 1.
func (t *trainer) uniform() float32 {
	return float32(float32(t.random.Int32()-1<<30) * (1.7320508 / (1 << 30)))
}

// learn adds one example's gradient.
func (t *trainer) learn(e Example) {
	t.net.standardise(t.values[0], e.X)
	for i := range t.values[0] {
		t.values[0][i] += float32(t.plan.Noise * t.uniform())
	}
	last := len(t.net.Layers)
	for k := range last {
		t.net.Layers[k].apply(t.values[k+1], t.values[k], k+1 < last)
	}
	copy(t.errors[last], t.values[last])
	Softmax(t.errors[last])
	t.errors[last][e.Class]--
	if t.errors[last][e.Class] > -1e-3 {
		return // nothing to learn, as from most normal beats
	}
	for k := last - 1; k >= 0; k-- {
		clear(t.errors[k])
		for o, d := range t.errors[k+1] {
			if k+1 < last && t.values[k+1][o] == 0 {
				continue
			}
			t.gradient[k].Biases[o] += d
			addScaled(t.gradient[k].Weights[o], d, t.values[k])
			if k > 0 {
				addScaled(t.errors[k], d, t.net.Layers[k].Weights[o])
			}
		}
	}
}

// apply takes four outputs at a time, whose sums the processor overlaps.
func (l *Layer) apply(dst, x []float32, rectify bool) {
	o := 0
	for ; o+4 <= len(dst); o += 4 {
		w0, w1, w2, w3 := l.Weights[o][:len(x)], l.Weights[o+1][:len(x)], l.Weights[o+2][:len(x)], l.Weights[o+3][:len(x)]
		s0, s1, s2, s3 := l.Biases[o], l.Biases[o+1], l.Biases[o+2], l.Biases[o+3]
		for i, v := range x {
			s0 += float32(w0[i] * v)
			s1 += float32(w1[i] * v)
			s2 += float32(w2[i] * v)
			s3 += float32(w3[i] * v)
		}
		dst[o], dst[o+1], dst[o+2], dst[o+3] = s0, s1, s2, s3
	}
	for ; o < len(dst); o++ {
		sum := l.Biases[o]
		for i, w := range l.Weights[o][:len(x)] {
			sum += float32(w * x[i])
		}
		dst[o] = sum
	}
	if rectify {
		for o, v := range dst {
			dst[o] = max(v, 0)
		}
	}
}

func addScaled(dst []float32, scale float32, x []float32) {
	for i, v := range x[:len(dst)] {
		dst[i] += float32(scale * v)
	}
}

const beta1, beta2 = 0.9, 0.99

// update takes one step of Adam and clears the gradient.
func (t *trainer) update(rate float32) {
	t.decay1, t.decay2 = flush(t.decay1*beta1), flush(t.decay2*beta2)
	size := rate * float32(math.Sqrt(float64(1-t.decay2))) / (1 - t.decay1)
	step := func(w, g, m1, m2 []float32, keep float32) {
		for i, d := range g {
			m1[i] = flush(float32(beta1*m1[i]) + float32((1-beta1)*d))
			m2[i] = flush(float32(beta2*m2[i]) + float32((1-beta2)*d*d))
			w[i] = flush(float32(keep*w[i]) - size*m1[i]/(float32(math.Sqrt(float64(m2[i])))+1e-6))
		}
		clear(g)
	}
	for k, l := range t.net.Layers {
		for o := range l.Weights {
			step(l.Weights[o], t.gradient[k].Weights[o], t.moment1[k].Weights[o], t.moment2[k].Weights[o], 1-float32(rate*t.plan.Decay))
		}
		step(l.Biases, t.gradient[k].Biases, t.moment1[k].Biases, t.moment2[k].Biases, 1)
	}
}

// flush zeroes what would become subnormal, and slow.
func flush(x float32) float32 {
	if x*x < 1e-30 {
		return 0
	}
	return x
}
