package main

import (
	"fmt"
	"go/types"
	"reflect"
	"slices"
	"strings"
)

// A lister gathers the lines for one module.
type lister struct {
	module, record string
	lines          []string
	// aliases are the public names that stand for a defined type.
	aliases map[*types.TypeName][]string
	// names holds the module's types that a program can reach, and reached lists them.
	names   map[*types.TypeName]string
	reached []*types.Named
}

// describe returns the sorted lines "name: description". The record's only use
// is to choose among the names of a type that has several.
func describe(module string, public []*types.Package, record string) []string {
	l := &lister{module: module, record: "\n" + record, aliases: map[*types.TypeName][]string{}, names: map[*types.TypeName]string{}}
	var exported []types.Object
	for _, p := range public {
		l.add(l.path(p), "package "+p.Name())
		for _, name := range p.Scope().Names() {
			o := p.Scope().Lookup(name)
			if !o.Exported() {
				continue
			}
			exported = append(exported, o)
			if alias, ok := o.(*types.TypeName); ok && alias.IsAlias() {
				if target, ok := types.Unalias(o.Type()).(*types.Named); ok && target.TypeArgs() == nil {
					l.aliases[target.Obj()] = append(l.aliases[target.Obj()], l.qualified(o))
				}
			}
		}
	}
	for _, o := range exported {
		l.addObject(o)
	}
	for i := 0; i < len(l.reached); i++ { // describing one type may reach more
		l.addType(l.reached[i])
	}
	l.addImplementations()
	slices.Sort(l.lines)
	return l.lines
}

func (l *lister) add(name, description string) { l.lines = append(l.lines, name+": "+description) }

func (l *lister) addObject(o types.Object) {
	name := l.qualified(o)
	switch o := o.(type) {
	case *types.Const:
		l.add(name, fmt.Sprintf("const %s = %s", l.spell(o.Type()), o.Val().ExactString()))
	case *types.Var:
		l.add(name, "var "+l.spell(o.Type()))
	case *types.Func:
		l.add(name, l.spell(o.Type()))
	case *types.TypeName:
		if alias, ok := o.Type().(*types.Alias); ok && alias.TypeParams() != nil {
			l.add(name, "alias"+l.parameters(alias.TypeParams())+" of "+l.spell(alias))
		} else if target := l.spell(o.Type()); target != name {
			l.add(name, "alias of "+target)
		}
	}
}

func (l *lister) addType(t *types.Named) {
	name := l.names[t.Obj()]
	var shape string
	switch u := t.Underlying().(type) {
	case *types.Struct:
		shape = "struct"
		l.addFields(name, t)
	case *types.Interface:
		// To give an interface another method breaks those who implement it, so
		// its line lists them all. That is not so if nobody else can implement it,
		// nor for a gRPC client, which gains a method with every new call.
		if shape = "interface that may grow"; !sealed(u) && (!strings.HasPrefix(name, "proto/") || !strings.HasSuffix(name, "Client")) {
			shape = l.spell(u)
		}
	default:
		shape = l.spell(u)
	}
	l.add(name, "type"+l.parameters(t.TypeParams())+" "+shape)
	if _, ok := t.Underlying().(*types.Basic); !ok && !types.IsInterface(t) && types.Comparable(t) {
		l.add(name+" ==", "comparable")
	}
	onValue := types.NewMethodSet(t)
	all := onValue
	if !types.IsInterface(t) {
		all = types.NewMethodSet(types.NewPointer(t))
	}
	for m := range all.Methods() {
		if !m.Obj().Exported() {
			continue
		}
		kind := "method"
		if onValue.Lookup(nil, m.Obj().Name()) == nil {
			kind = "pointer method"
		}
		l.add(name+"."+m.Obj().Name(), kind+l.signature(m.Type().(*types.Signature)))
	}
}

// addFields lists the exported fields that a selector finds, at any depth.
func (l *lister) addFields(name string, t *types.Named) {
	seen := map[*types.Struct]bool{}
	var visit func(holder types.Type, kind string)
	visit = func(holder types.Type, kind string) {
		if pointer, ok := holder.Underlying().(*types.Pointer); ok {
			holder = pointer.Elem()
		}
		s, ok := holder.Underlying().(*types.Struct)
		if !ok || seen[s] {
			return
		}
		seen[s] = true
		for i := range s.NumFields() {
			f := s.Field(i)
			if found, _, _ := types.LookupFieldOrMethod(t, true, nil, f.Name()); f.Exported() && found == f {
				description := kind + " " + l.spell(f.Type())
				if tag, ok := reflect.StructTag(s.Tag(i)).Lookup("json"); ok {
					description += fmt.Sprintf(", JSON %q", tag)
				}
				l.add(name+"."+f.Name(), description)
			}
			if f.Embedded() {
				visit(f.Type(), "promoted field")
			}
		}
	}
	visit(t, "field")
}

// addImplementations lists what the lines of exported methods cannot show.
func (l *lister) addImplementations() {
	for _, wanted := range l.reached {
		methods, ok := wanted.Underlying().(*types.Interface)
		if !ok || !sealed(methods) {
			continue
		}
		for _, t := range l.reached {
			for prefix, receiver := range map[string]types.Type{"": t, "*": types.NewPointer(t)} {
				if t != wanted && t.TypeParams() == nil && types.Implements(receiver, methods) {
					l.add(l.names[wanted.Obj()]+" from "+prefix+l.names[t.Obj()], "implemented")
				}
			}
		}
	}
}

// sealed reports whether an interface has an unexported method.
func sealed(i *types.Interface) bool {
	return slices.ContainsFunc(slices.Collect(i.Methods()), func(m *types.Func) bool { return !m.Exported() })
}
