package ecgarray

import (
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/array/npy"
)

// fewestSamples parts signals from small tables.
const fewestSamples = 200

// mayBeSignal goes by a variable's type, size and name. The array of a .npy file
// has only the file's name.
func mayBeSignal(v *array.Variable, file string) bool {
	rows, columns, _ := v.Extent()
	name, unsized := words(v.Name), v.Unreadable != nil && v.Shape == nil
	switch {
	case v.Text != nil, v.Type.TicksPerSecond > 0, listName.MatchString(name), eventName.MatchString(name):
		return false
	case columns == 1 && !unsized && (isTime(v.Name) || rateKey.fit(name, nil) == 1):
		return false
	case v.Path() == "" && listName.MatchString(words(strings.TrimSuffix(path.Base(file), path.Ext(file)))):
		return false
	}
	return rows >= fewestSamples || unsized || errors.Is(v.Unreadable, npy.ErrPickled)
}

// A workspace is the variables of a file.
type workspace struct {
	variables []*array.Variable
	words     map[*array.Variable]string // of each one's name
	// signals are those that may be one, and taken their scopes.
	signals []*array.Variable
	taken   map[string]bool
	// named holds, for each key that has been looked up, the variables with such a name.
	named map[key][]*array.Variable
}

func newWorkspace(variables []*array.Variable, file string) *workspace {
	w := &workspace{variables: variables, words: map[*array.Variable]string{}, taken: map[string]bool{}, named: map[key][]*array.Variable{}}
	for _, v := range variables {
		if w.words[v] = words(v.Name); mayBeSignal(v, file) {
			w.signals, w.taken[v.Scope] = append(w.signals, v), true
		}
	}
	return w
}

// parent returns the scope around a scope, and the name that it has there.
func parent(scope string) (outer, name string) {
	dot := strings.LastIndexByte(scope, '.')
	return scope[:max(dot, 0)], scope[dot+1:]
}

func within(scope, outer string) bool {
	return outer == "" || scope == outer || strings.HasPrefix(scope, outer+".")
}

// distance tells how far a variable that may describe a signal is from it. It is
// -1 for one in a struct that has a signal of its own.
func (w *workspace) distance(signal, v *array.Variable) int {
	steps, scope := 0, v.Scope
	for ; !within(signal.Scope, scope); scope, _ = parent(scope) {
		if steps = 1; w.taken[scope] {
			return -1
		}
	}
	for own := signal.Scope; own != scope; own, _ = parent(own) {
		steps += 2
	}
	return steps
}

// about returns the variables that may tell a fact about a signal, in ranks of
// equally good ones, the best first.
func (w *workspace) about(signal *array.Variable, k key) (ranks [][]*array.Variable) {
	if _, ok := w.named[k]; !ok {
		w.named[k] = slices.DeleteFunc(slices.Clone(w.variables), func(v *array.Variable) bool { return v.Unreadable != nil || !k.MatchString(w.words[v]) })
	}
	own, rank := strings.Fields(words(strings.ReplaceAll(signal.Path(), ".", " "))), map[*array.Variable]int{}
	var found []*array.Variable
	for _, v := range w.named[k] {
		if distance := w.distance(signal, v); distance >= 0 && v != signal {
			if fit := k.fit(w.words[v], own); fit >= 0 {
				found, rank[v] = append(found, v), 3*distance+fit
			}
		}
	}
	slices.SortStableFunc(found, func(a, b *array.Variable) int { return cmp.Compare(rank[a], rank[b]) })
	for i, v := range found {
		if i == 0 || rank[v] != rank[found[i-1]] {
			ranks = append(ranks, nil)
		}
		ranks[len(ranks)-1] = append(ranks[len(ranks)-1], v)
	}
	return ranks
}

// texts returns the best list of strings about a signal that has one of these
// lengths, or nil. A list is one variable, its cells, or a field of a struct array.
func (w *workspace) texts(signal *array.Variable, k key, lengths ...int) ([]string, error) {
	for _, rank := range w.about(signal, k) {
		var paths []string
		lists := map[string][]*array.Variable{}
		for _, v := range rank {
			if path := unindexed(v.Path()); v.Text != nil || v.Len() == 0 {
				if lists[path] = append(lists[path], v); len(lists[path]) == 1 {
					paths = append(paths, path)
				}
			}
		}
		for _, path := range paths {
			if list := lists[path]; len(list) <= slices.Max(lengths) {
				if texts, err := readTexts(list); err != nil || slices.Contains(lengths, len(texts)) {
					return texts, err
				}
			}
		}
	}
	return nil, nil
}

func readTexts(list []*array.Variable) (all []string, err error) {
	for _, v := range list {
		texts := []string{""}
		if v.Text != nil {
			if texts, err = v.Text(); err != nil {
				return nil, err
			}
		}
		all = append(all, texts...)
	}
	return all, nil
}

// beside returns the variable of that name in a scope, or nil.
func (w *workspace) beside(scope, name string) *array.Variable {
	if i := slices.IndexFunc(w.variables, func(v *array.Variable) bool { return v.Scope == scope && v.Name == name }); i >= 0 {
		return w.variables[i]
	}
	return nil
}
