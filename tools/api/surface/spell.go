package main

import (
	"fmt"
	"go/types"
	"iter"
	"log"
	"slices"
	"strings"
)

// spell writes a type without what a program cannot see: the names of
// parameters, the aliases used, and the place of an internal type.
func (l *lister) spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return types.Typ[t.Kind()].Name() // byte is uint8
	case *types.Named:
		if t.TypeArgs() == nil {
			return l.name(t)
		}
		return l.name(t.Origin()) + "[" + join(t.TypeArgs().Types(), l.spell) + "]"
	case *types.TypeParam:
		return fmt.Sprint("$", t.Index())
	case *types.Pointer:
		return "*" + l.spell(t.Elem())
	case *types.Slice:
		return "[]" + l.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), l.spell(t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", l.spell(t.Key()), l.spell(t.Elem()))
	case *types.Chan:
		return map[types.ChanDir]string{types.SendRecv: "chan", types.SendOnly: "chan<-", types.RecvOnly: "<-chan"}[t.Dir()] + "(" + l.spell(t.Elem()) + ")"
	case *types.Signature:
		return "func" + l.parameters(t.TypeParams()) + l.signature(t)
	case *types.Struct:
		return "struct{" + join(t.Fields(), func(f *types.Var) string { return f.Name() + " " + l.spell(f.Type()) }) + "}"
	case *types.Union:
		return "(" + join(t.Terms(), func(term *types.Term) string { return map[bool]string{true: "~"}[term.Tilde()] + l.spell(term.Type()) }) + ")"
	case *types.Interface:
		methods := join(t.Methods(), func(m *types.Func) string { return m.Name() + l.signature(m.Signature()) })
		if !t.IsMethodSet() {
			methods = join(t.EmbeddedTypes(), l.spell) + "; " + methods
		}
		return "interface{" + strings.TrimSuffix(methods, "; ") + "}"
	}
	panic(fmt.Sprintf("%v is a kind of type that this tool does not know", t))
}

func (l *lister) signature(s *types.Signature) string {
	typeOf := func(v *types.Var) string { return l.spell(v.Type()) }
	text := "(" + join(s.Params().Variables(), typeOf) + map[bool]string{true: "..."}[s.Variadic()] + ")"
	if s.Results().Len() > 0 {
		text += " (" + join(s.Results().Variables(), typeOf) + ")"
	}
	return text
}

func (l *lister) parameters(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	return "[" + join(list.TypeParams(), func(p *types.TypeParam) string { return l.spell(p.Constraint()) }) + "]"
}

// name returns what the record calls a defined type, and notes one of this
// module for description. A type that has moved behind an alias keeps its
// recorded name, and one that no program can name is called internal.Name.
func (l *lister) name(t *types.Named) string {
	o := t.Obj()
	if o.Pkg() == nil || !strings.HasPrefix(o.Pkg().Path(), l.module+"/") {
		return l.qualified(o)
	}
	if name, ok := l.names[o]; ok {
		return name
	}
	choices := append(slices.Clone(l.aliases[o]), "internal."+o.Name())
	if o.Exported() && !isInternal(o.Pkg().Path()) {
		choices = slices.Insert(choices, 0, l.qualified(o))
	}
	name := choices[max(0, slices.IndexFunc(choices, func(name string) bool { return strings.Contains(l.record, "\n"+name+": type") }))]
	for other, taken := range l.names {
		if taken == name {
			log.Fatalf("the public API mentions both %s and %s: give the newer one another name, or a public alias", l.qualified(other), l.qualified(o))
		}
	}
	l.names[o], l.reached = name, append(l.reached, t)
	return name
}

func (l *lister) qualified(o types.Object) string {
	if o.Pkg() == nil {
		return o.Name()
	}
	return l.path(o.Pkg()) + "." + o.Name()
}

func (l *lister) path(p *types.Package) string { return strings.TrimPrefix(p.Path(), l.module+"/") }

func join[T any](items iter.Seq[T], text func(T) string) string {
	var all []string
	for item := range items {
		all = append(all, text(item))
	}
	return strings.Join(all, ", ")
}
