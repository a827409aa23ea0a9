package beat

import "github.com/keybeat/keybeat/internal/base/vec"

// StripReachSteps is how far Aligned reaches on each side of a QRS complex, in steps of 8 ms.
const StripReachSteps = 52

// An Aligned is a beat in one lead, with the centre of its QRS complex in the middle.
type Aligned [2*StripReachSteps + 1]float32

// Align sets dst to beat i of a lead, scaled as its Waves are.
func (b *BlockV1) Align(dst *Aligned, l *LeadV1, i int) {
	at := int(b.centre[i])
	f := b.centre[i] - float32(at)
	g := 1 - f
	// The weights of a Catmull-Rom cubic.
	c0, c3 := float32(-f*g*g/2), float32(-f*f*g/2)
	weights := [4]float32{c0 * l.scale, (g - c0 - c0 + c3) * l.scale, (f - c3 - c3 + c0) * l.scale, c3 * l.scale}
	x := strip(l.strips, i)[at-StripReachSteps-1:]
	vec.Blend(dst[:], [][]float32{x, x[1:], x[2:], x[3:]}, weights[:]...)
}

// ShiftSeconds returns how long after its mark the centre of beat i's QRS complex lies.
func (b *BlockV1) ShiftSeconds(i int) float32 {
	return float32((b.centre[i] - stripCentre) * stripStepSeconds)
}
