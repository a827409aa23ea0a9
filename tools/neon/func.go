package neon

import (
	"cmp"
	"fmt"
	"go/types"
)

// A Func is a function being written. It calls no other and has no stack frame.
type Func struct {
	name                     string
	prologue, body, epilogue []string
	// places has each argument and result, under the name that "go vet" expects.
	places     map[string]place
	frameBytes int

	general X
	vector  V
	labels  int
}

type place struct {
	offset int
	kind   types.BasicKind
}

// moves has the Go instruction that loads or stores a value, if that is not MOVD.
var moves = map[types.BasicKind]string{
	types.Bool: "MOVBU", types.Int32: "MOVW", types.Uint32: "MOVWU", types.Float32: "FMOVS", types.Float64: "FMOVD",
}

// Func starts the body of a function that the package declares.
func (file *File) Func(name string) *Func {
	f := &Func{name: name, places: map[string]place{}}
	signature := file.lookUp(name).Type().(*types.Signature)
	f.lay(signature.Params())
	if signature.Results().Len() > 0 {
		f.align(8)
		f.lay(signature.Results())
	}
	file.funcs = append(file.funcs, f)
	return f
}

func (f *Func) align(bytes int) { f.frameBytes = (f.frameBytes + bytes - 1) / bytes * bytes }

func (f *Func) lay(values *types.Tuple) {
	for v := range values.Variables() {
		f.align(int(sizes.Alignof(v.Type())))
		switch name := cmp.Or(v.Name(), "ret"); t := v.Type().Underlying().(type) {
		case *types.Slice:
			f.places[name+"_base"], f.places[name+"_len"] = place{offset: f.frameBytes}, place{offset: f.frameBytes + 8}
		case *types.Basic:
			f.places[name] = place{f.frameBytes, t.Kind()}
		default:
			f.places[name] = place{offset: f.frameBytes}
		}
		f.frameBytes += int(sizes.Sizeof(v.Type()))
	}
}

// operand returns the instruction that moves an argument or a result, and its address.
func (f *Func) operand(name string) (move, address string) {
	p, ok := f.places[name]
	if !ok {
		panic(f.name + " has no " + name)
	}
	return cmp.Or(moves[p.kind], "MOVD"), fmt.Sprintf("%s+%d(FP)", name, p.offset)
}

func (f *Func) load(name, register string) {
	if len(f.body) > 0 {
		panic(f.name + " takes " + name + " after its first instruction")
	}
	move, address := f.operand(name)
	f.prologue = append(f.prologue, fmt.Sprintf("%s %s, %s", move, address, register))
}

// Arg returns a register with an argument. A slice x has the parts x_base and
// x_len. Arguments are taken before the first instruction.
func (f *Func) Arg(name string) X {
	x := f.X()
	f.load(name, fmt.Sprint("R", int(x)))
	return x
}

// FloatArg is Arg for a float, which comes in the first lane.
func (f *Func) FloatArg(name string) V {
	v := f.V()
	f.load(name, fmt.Sprint("F", int(v)))
	return v
}

// Result has the function return what x holds after the last instruction. An unnamed result is "ret".
func (f *Func) Result(name string, x X) { f.store(name, fmt.Sprint("R", int(x))) }

// FloatResult is Result for a float in the first lane.
func (f *Func) FloatResult(name string, v V) { f.store(name, fmt.Sprint("F", int(v))) }

func (f *Func) store(name, register string) {
	move, address := f.operand(name)
	f.epilogue = append(f.epilogue, fmt.Sprintf("%s %s, %s", move, register, address))
}

// Op adds one instruction.
func (f *Func) Op(format string, operands ...any) {
	f.body = append(f.body, fmt.Sprintf(format, operands...))
}

// NewLabel returns a name that no other label has.
func (f *Func) NewLabel(name string) string {
	f.labels++
	return fmt.Sprint(name, "_", f.labels)
}

// Label puts a label before the next instruction.
func (f *Func) Label(label string) { f.body = append(f.body, label+":") }

// Loop emits body, in a scope of its own, for each step that n holds or begins, and
// at least once. It leaves n as it was.
func (f *Func) Loop(name string, n X, step int, body func()) {
	f.Scope(func() {
		left, top := f.X(), f.NewLabel(name)
		f.Op("mov %v, %v", left, n)
		f.Label(top)
		body()
		f.Op("subs %v, %v, #%d", left, left, step)
		f.Op("b.gt %s", top)
	})
}
