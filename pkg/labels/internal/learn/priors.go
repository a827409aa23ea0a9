package learn

import (
	_ "embed"
	"fmt"
	"strings"
	"sync"

	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/labels/internal/gp"
)

// Priors holds a prior for each fork.
type Priors [Forks]gp.Prior

//go:embed priors.txt
var priorsFile string

// Embedded returns the priors that 'make adaptive-priors' has fitted.
var Embedded = sync.OnceValue(func() Priors {
	p, err := parsePriors(priorsFile)
	if err != nil {
		panic(err) // a test parses the file
	}
	return p
})

const priorsHead = `# Written by 'make adaptive-priors' from the cardiologists' labels of DS1 of the
# MIT-BIH Arrhythmia Database and of the MIT-BIH Supraventricular Arrhythmia Database.
# fork, columns, mean, spread, and the two bumps: see package gp.
`

func termNames() (names []string) {
	for _, g := range column.Groups() {
		names = append(names, g.Name)
	}
	return append(names, "constant")
}

// String returns the text of priors.txt.
func (p Priors) String() string {
	text := []byte(priorsHead)
	for f, prior := range p {
		for g, name := range termNames() {
			t := prior[g]
			text = fmt.Appendf(text, "%-16v %-13s %6.2f %5.2f %5.2f %5.2f\n", Fork(f), name, t.Mean, t.Spread, t.Bumps[0], t.Bumps[1])
		}
	}
	return string(text)
}

func parsePriors(text string) (p Priors, err error) {
	in := strings.NewReader(strings.TrimPrefix(text, priorsHead))
	for f := range Forks {
		for _, name := range termNames() {
			var t gp.Term
			if _, err := fmt.Fscanf(in, f.String()+" "+name+" %g %g %g %g\n", &t.Mean, &t.Spread, &t.Bumps[0], &t.Bumps[1]); err != nil {
				return p, fmt.Errorf("priors.txt, at %v %s: %w", f, name, err)
			}
			p[f] = append(p[f], t)
		}
	}
	return p, nil
}
