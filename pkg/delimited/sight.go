package delimited

import (
	"bytes"
	"fmt"
)

// widenSight reads on until enough lines with content are buffered to judge a
// table by, which takes more than lookahead if they are long or follow many
// rows of bare separators. It fails if one of them is too long.
func (r *Reader) widenSight() error {
	const enoughLines, mostLines, mostBytes = 256, 1 << 17, 2 * maxRow
	for {
		lines, filled := 0, 0
		for text := r.buf; len(text) > 0 && filled < enoughLines; {
			end := bytes.IndexAny(text, "\r\n")
			if end < 0 {
				end = len(text)
			}
			if lines++; !bare(text[:end]) {
				if filled++; end > maxRow {
					return tooLong(lines)
				}
			}
			text = text[end+lineBreak(text[end:]):]
		}
		if r.err != nil || filled == enoughLines || lines > mostLines || len(r.buf) >= mostBytes {
			return nil //nolint:nilerr // Next gives the source's error after the rows before it
		}
		r.read(len(r.buf))
	}
}

func tooLong(line int) error {
	return fmt.Errorf("line %d is longer than 1 MiB, which is the limit; save the table with one row per sample", line)
}

// bare reports whether a line holds nothing but separators and empty cells.
func bare(line []byte) bool { return len(bytes.TrimLeft(line, ",;|\t \"\x00\x1a")) == 0 }
