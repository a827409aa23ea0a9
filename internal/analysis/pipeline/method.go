package pipeline

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/labels"
)

// The values of Options.Method.
const (
	Adaptive = "adaptive"
	Kiranyaz = "kiranyaz"
	Delgado  = "delgado"
)

// A Method is what --method chooses for a new analysis. A stored analysis names
// its own feature set and model, so a method may move on to others.
type Method struct {
	Name     string
	Features FeatureSet
	Model    Model
	// mostMasters is the largest K of pass 2 for a budget of labels.
	mostMasters func(budget int) int
}

// methods lists every method, the default first.
var methods = []Method{
	{Adaptive, adaptiveV1, gaussianProcessV2, labels.FirstRound},
	{Kiranyaz, kiranyazV1, nearestV1, wholeBudget},
	{Delgado, delgadoV1, nearestV1, wholeBudget},
}

// wholeBudget suits a method that asks all its questions at once.
func wholeBudget(budget int) int { return budget }

// MethodNames returns the values of --method.
func MethodNames() []string {
	names := make([]string, len(methods))
	for i, m := range methods {
		names[i] = m.Name
	}
	return names
}

// MethodOf returns the method of options that have passed Validate.
func MethodOf(o Options) Method { return methods[slices.Index(MethodNames(), o.Method)] }
