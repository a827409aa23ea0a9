package stored

import (
	"fmt"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
)

// namesOfVersion1 has the feature set and model of each method in a folder that
// names neither. It states what the first release did, and never changes.
var namesOfVersion1 = map[string]struct{ featureSet, model string }{
	"adaptive": {"adaptive-1", "gaussian-process-1"},
	"kiranyaz": {"kiranyaz-1", "nearest-1"},
	"delgado":  {"delgado-1", "nearest-1"},
}

func (m *Manifest) nameVersion1() {
	if m.FormatVersion == 1 && m.FeatureSet == "" && m.Model == "" {
		names := namesOfVersion1[m.Options.Method]
		m.FeatureSet, m.Model = names.featureSet, names.model
	}
}

// named returns what the manifest names. Nothing stands in for an unknown name,
// since any other model would give other classes without a word.
func (m *Manifest) named() (pipeline.FeatureSet, pipeline.Model, error) {
	set, knownSet := pipeline.FeatureSetNamed(m.FeatureSet)
	model, knownModel := pipeline.ModelNamed(m.Model)
	var err error
	switch {
	case !slices.Contains(pipeline.MethodNames(), m.Options.Method):
		err = fmt.Errorf("this program does not know the method %q", m.Options.Method)
	case !knownSet:
		err = fmt.Errorf("this program does not know the feature set %q", m.FeatureSet)
	case !knownModel:
		err = fmt.Errorf("this program does not know the model %q", m.Model)
	default:
		err = model.Check(set)
	}
	if err != nil {
		err = fmt.Errorf("%w: upgrade Keybeat, or run the record again; its labels are kept", err)
	}
	return set, model, err
}
