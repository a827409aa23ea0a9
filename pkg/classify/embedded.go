package classify

import (
	_ "embed"
	"sync"
)

// 'make models' and 'make network' rebuild these files, but for auto.json, which is frozen.
var (
	//go:embed models/network.json
	networkJSON []byte
	//go:embed models/auto.json
	autoJSON []byte
	//go:embed models/chazal.json
	chazalJSON []byte
	//go:embed models/knn.json
	libraryJSON []byte

	defaultNetwork = embedded(networkJSON, ParseNetwork)
	defaultAuto    = embedded(autoJSON, ParseAuto)
	defaultChazal  = embedded(chazalJSON, ParseChazal)
	defaultLibrary = embedded(libraryJSON, ParseLibrary)
)

// DefaultNetwork returns the model that Keybeat suggests classes with. Its file credits
// the public databases that it was trained on.
func DefaultNetwork() *Network { return defaultNetwork() }

// DefaultAuto returns version 1 of that model, trained on DS1 of the MIT-BIH
// Arrhythmia Database and on 20 records of the MIT-BIH Supraventricular
// Arrhythmia Database.
func DefaultAuto() *Auto { return defaultAuto() }

// DefaultChazal returns configuration IX, trained on DS1.
func DefaultChazal() *Chazal { return defaultChazal() }

// DefaultLibrary returns the embedded library, drawn from DS1 and realigned by
// linear interpolation.
func DefaultLibrary() *Library { return defaultLibrary() }

func embedded[T any](data []byte, parse func([]byte) (*T, error)) func() *T {
	return sync.OnceValue(func() *T {
		model, err := parse(data)
		if err != nil {
			panic("classify: an embedded model does not load: " + err.Error())
		}
		return model
	})
}
