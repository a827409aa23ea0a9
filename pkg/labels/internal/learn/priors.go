package learn

import (
	_ "embed"
	"fmt"
	"strings"
	"sync"

	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/labels/internal/gp"
)

// Priors holds a prior for each node of version 1.
type Priors [nodesV1]gp.Prior

//go:embed priors.txt
var priorsFile string

// Embedded returns the priors that version 1 folders are read with. They are frozen.
var Embedded = sync.OnceValue(func() Priors {
	p, err := parsePriors(priorsFile)
	if err != nil {
		panic(err) // a test parses the file
	}
	return p
})

// legend heads the rows of priors.txt, where a node is called a fork.
const legend = "# fork, columns, mean, spread, and the two bumps: see package gp.\n"

func termNames() (names []string) {
	for _, g := range column.Groups() {
		names = append(names, g.Name)
	}
	return append(names, "constant")
}

// String returns the text of priors.txt, less the credit with which that begins.
func (p Priors) String() string {
	text := []byte(legend)
	for node, prior := range p {
		for g, name := range termNames() {
			t := prior[g]
			text = fmt.Appendf(text, "%-16v %-13s %6.2f %5.2f %5.2f %5.2f\n", Node(node), name, t.Mean, t.Spread, t.Bumps[0], t.Bumps[1])
		}
	}
	return string(text)
}

func parsePriors(text string) (p Priors, err error) {
	_, rows, _ := strings.Cut(text, legend)
	in := strings.NewReader(rows)
	for node := range nodesV1 {
		for _, name := range termNames() {
			var t gp.Term
			if _, err := fmt.Fscanf(in, node.String()+" "+name+" %g %g %g %g\n", &t.Mean, &t.Spread, &t.Bumps[0], &t.Bumps[1]); err != nil {
				return p, fmt.Errorf("priors.txt, at %v %s: %w", node, name, err)
			}
			p[node] = append(p[node], t)
		}
	}
	return p, nil
}
