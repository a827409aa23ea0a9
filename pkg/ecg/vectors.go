package ecg

// Vectors is a table of feature vectors, one row per beat, stored row after row.
type Vectors struct {
	Dim  int
	Data []float32
}

// NewVectors returns n rows of dim zeros.
func NewVectors(n, dim int) Vectors { return Vectors{Dim: dim, Data: make([]float32, n*dim)} }

// Len returns the number of rows.
func (v Vectors) Len() int {
	if v.Dim == 0 {
		return 0
	}
	return len(v.Data) / v.Dim
}

// Row returns row i, sharing its memory.
func (v Vectors) Row(i int) []float32 { return v.Data[i*v.Dim : (i+1)*v.Dim : (i+1)*v.Dim] }

// Slice returns the rows from start up to end, sharing their memory.
func (v Vectors) Slice(start, end int) Vectors {
	return Vectors{Dim: v.Dim, Data: v.Data[start*v.Dim : end*v.Dim]}
}

// Select returns a copy of the given rows.
func (v Vectors) Select(rows []int) Vectors {
	out := NewVectors(len(rows), v.Dim)
	for i, r := range rows {
		copy(out.Row(i), v.Row(r))
	}
	return out
}
