package ecgarray

import (
	"math"

	"github.com/keybeat/keybeat/pkg/internal/array"
)

// rise tells which columns of a flat variable count up at its start, as times,
// sample numbers and the places of beats do and no heartbeat does. They may fall
// back now and then. One that is named as an ECG may start with a ramp.
func rise(v *array.Variable, labels []string) ([]bool, error) {
	const probedRows, blockRows, fewestRises, risesPerFall = 1 << 14, 1 << 10, 10, 14
	length, n, _ := v.Extent()
	columns, block := make([]array.Column, n), make([][]float64, n)
	for i := range columns {
		columns[i], block[i] = v.Column(int64(i)), make([]float64, 1+blockRows)
		block[i][blockRows] = math.NaN()
	}
	rows := array.NewRows(columns)
	defer rows.Close()
	rises, falls, fresh := make([]int, n), make([]int, n), make([][]float64, n)
	for at := int64(0); at < min(length, probedRows); at += blockRows {
		for i, values := range block {
			values[0], fresh[i] = values[blockRows], values[1:]
		}
		if err := rows.Fill(fresh); err != nil {
			return nil, err
		}
		for i, values := range block {
			for j, value := range values[1:] {
				if value > values[j] {
					rises[i]++
				} else if value < values[j] {
					falls[i]++
				}
			}
		}
	}
	rising := make([]bool, n)
	for i := range rising {
		name := v.Name
		if n > 1 {
			name = element(labels, i)
		}
		rising[i] = rises[i] >= fewestRises && rises[i] > risesPerFall*falls[i] && !ecgWord.MatchString(words(name))
	}
	return rising, nil
}
