package neon

import "fmt"

// An X is a general register. It prints as its 64 bits.
type X int

func (x X) String() string { return fmt.Sprint("x", int(x)) }

// W names its low 32 bits.
func (x X) W() string { return fmt.Sprint("w", int(x)) }

// A V is a vector register. It prints without an arrangement, as in "%v.4s".
type V int

func (v V) String() string { return fmt.Sprint("v", int(v)) }

// Q names all of it, for a load or a store.
func (v V) Q() string { return fmt.Sprint("q", int(v)) }

// D names its low 64 bits.
func (v V) D() string { return fmt.Sprint("d", int(v)) }

// S names its low 32 bits.
func (v V) S() string { return fmt.Sprint("s", int(v)) }

// List names consecutive registers in one arrangement, for ld1, st1, tbl and the like.
func List(vectors []V, arrangement string) string {
	list := ""
	for _, v := range vectors {
		list += fmt.Sprintf(", %v.%s", v, arrangement)
	}
	return "{" + list[2:] + "}"
}

// The platform keeps x18, and Go those above lastGeneral.
const platform, lastGeneral, lastVector = 18, 26, 31

// X returns a general register that is free until the end of the scope.
func (f *Func) X() X {
	if f.general == platform {
		f.general++
	}
	if f.general++; f.general > lastGeneral+1 {
		panic(f.name + " needs too many general registers")
	}
	return f.general - 1
}

// V returns the lowest free vector register.
func (f *Func) V() V {
	if f.vector++; f.vector > lastVector+1 {
		panic(f.name + " needs too many vector registers")
	}
	return f.vector - 1
}

// Vs returns n consecutive vector registers.
func (f *Func) Vs(n int) []V {
	vectors := make([]V, n)
	for i := range vectors {
		vectors[i] = f.V()
	}
	return vectors
}

// Scope runs body and frees the registers that it took.
func (f *Func) Scope(body func()) {
	general, vector := f.general, f.vector
	body()
	f.general, f.vector = general, vector
}
