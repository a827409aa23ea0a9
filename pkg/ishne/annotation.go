package ishne

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// IsAnnotations reports whether head, the first 8 or more bytes of a file,
// starts an annotation file.
func IsAnnotations(head []byte) bool { return bytes.HasPrefix(head, []byte("ANN  1.0")) }

// ReadBeats returns the beats of an annotation file, as samples at hz; or as
// stored if hz is 0 or the file states no rate. Calibration pulses, artefacts
// and timeouts are not beats. A paced beat is '/', and a beat with a letter of
// the vendor's own is 'Q'.
func ReadBeats(r io.Reader, hz float64) ([]ecg.Beat, error) {
	in := bufio.NewReader(r)
	head, err := source.ReadHeader(in, fixedBytes)
	if err != nil {
		return nil, err
	}
	f := fixed(head)
	if !IsAnnotations(head) || f.long(10) < 0 {
		return nil, errors.New("not an ISHNE annotation file")
	}
	ratio := 1.0
	if hz > 0 && source.CheckHz(f.hz()) == nil {
		ratio = hz / f.hz()
	}
	var entry [4]byte
	if _, err = in.Discard(int(f.long(10))); err == nil {
		_, err = io.ReadFull(in, entry[:])
	}
	var beats []ecg.Beat
	for at := int64(le.Uint32(entry[:])); err == nil; {
		if _, err = io.ReadFull(in, entry[:]); errors.Is(err, io.EOF) {
			return beats, nil
		} else if err != nil {
			break
		}
		at += int64(le.Uint16(entry[2:]))
		label := ecg.Label(entry[0])
		switch label {
		case 'C', 'X', '!', 0:
			continue
		case 'N', 'V', 'S', 'B', 'F':
		case 'P':
			label = '/'
		default:
			if label < ' ' || label > '~' {
				return nil, fmt.Errorf("the annotation after beat %d is of no known kind", len(beats))
			}
			label = 'Q'
		}
		beats = append(beats, ecg.Beat{Sample: int64(math.Round(float64(at) * ratio)), Label: label})
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the annotation file is cut short")
	}
	return nil, err
}
