// Package listcell reads a cell of a table that holds a list of numbers, as
// "[1, 2, 3]", "{1,2,3}", "1;2;3;4" and "1 2 3 4" do.
package listcell

import "bytes"

// Split appends the items of a cell to dst. They share its memory.
func Split(dst [][]byte, cell []byte) [][]byte {
	cell = bytes.Trim(cell, "[]{}() \t\r\n,;")
	var separator []byte
	for _, s := range []string{";", "|", ", "} {
		if separator == nil && bytes.Contains(cell, []byte(s)) {
			separator = []byte(s[:1])
		}
	}
	items := bytes.FieldsSeq(cell)
	if separator != nil {
		items = bytes.SplitSeq(cell, separator)
	} else if len(cell) > 0 && !bytes.ContainsAny(cell, " \t") {
		items = bytes.SplitSeq(cell, []byte(","))
	}
	for item := range items {
		dst = append(dst, bytes.Trim(item, " \t\r\n'\""))
	}
	return dst
}

// Is reports whether a cell is a list, and most of its items look like numbers.
// Without brackets it takes four, as fewer may be one number or a date.
func Is(cell []byte) bool {
	if len(cell) < len("[1,2]") || !bytes.ContainsAny(cell, ",;| \t") {
		return false
	}
	items, numbers := Split(nil, cell), 0
	for _, item := range items {
		if len(bytes.Trim(item, "-+.,eE")) > 0 && len(bytes.TrimLeft(item, "0123456789-+.,eE")) == 0 {
			numbers++
		}
	}
	return 4*numbers > 3*len(items) && (numbers >= 4 || numbers >= 2 && Bracketed(cell))
}

// Bracketed reports whether a cell starts as a list in brackets does.
func Bracketed(cell []byte) bool {
	return len(cell) > 0 && (cell[0] == '[' || cell[0] == '{' || cell[0] == '(')
}

// Len returns the length of the list in square brackets that text starts with,
// or 0 if there is none on its first line.
func Len(text []byte) int {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case ']':
			return i + 1
		case '[', '"', ':', '\n', '\r':
			return 0
		}
	}
	return 0
}
