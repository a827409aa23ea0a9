package delimited

import (
	"bytes"
	"slices"
)

// A spreadsheet that expects another separator puts each row of a table into
// its first cell. It then saves that cell in quotes, or with empty cells after
// it. An unwrapper gives the text as it was before.
type unwrapper struct {
	sheet   *Reader
	pending bytes.Buffer
}

func (u *unwrapper) Read(p []byte) (int, error) {
	for u.pending.Len() == 0 {
		cells, err := u.sheet.Next()
		if err != nil {
			return 0, err
		}
		if onlyFirst(cells) {
			u.pending.Write(cells[0])
		} else {
			u.pending.Write(u.sheet.raw)
		}
		u.pending.WriteByte('\n')
	}
	return u.pending.Read(p)
}

func onlyFirst(cells [][]byte) bool {
	return len(cells) > 0 && !slices.ContainsFunc(cells[1:], func(cell []byte) bool { return len(cell) > 0 })
}

// wrapper returns the separator of the spreadsheet that has wrapped the table,
// or 0. Its last rows rule out most tables quickly.
func (r *Reader) wrapper(lastRows []byte) byte {
	for _, separator := range []byte{';', ',', '\t'} {
		if wrapped(splitAll(lastRows, separator)) {
			if rows := r.filledRows(separator); wrapped(rows[len(rows)/3:]) {
				return separator
			}
		}
	}
	return 0
}

func wrapped(rows []Row) bool {
	n, filled := 0, 0
	for _, row := range rows {
		if len(bytes.Join(row.Cells, nil)) == 0 {
			continue
		}
		cell := row.Cells[0]
		inQuotes := row.Raw[0] == '"' && !bytes.HasPrefix(row.Raw, cell)
		if filled++; onlyFirst(row.Cells) && (len(row.Cells) > 1 || inQuotes) && bytes.ContainsAny(cell, ",;\t|") && !isValue(cell) {
			n++
		}
	}
	return 10*n > 9*filled
}
