package classify

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
)

// A modelHead starts every model file.
type modelHead struct {
	Kind    string `json:"kind"`
	Version int    `json:"format_version"`
}

// decodeModel fills file from data, if that is of the kind wanted and no
// newer, and then calls check.
func decodeModel(data []byte, want modelHead, file any, check func() error) error {
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	// The head goes first, since a newer version may give the rest other types.
	var head modelHead
	err := json.Unmarshal(data, &head)
	switch {
	case err != nil:
	case head.Kind == "" || head.Version < 1:
		return fmt.Errorf("not a model file: it lacks a kind or a format version; make one with 'keybeat train --suggest %s'", want.Kind)
	case head.Kind != want.Kind:
		return fmt.Errorf("the model is for %q, not %q: change --suggest, or make another with 'keybeat train --suggest %s'", head.Kind, want.Kind, want.Kind)
	case head.Version > want.Version:
		return fmt.Errorf("the model has format version %d, and this release reads up to %d: upgrade Keybeat", head.Version, want.Version)
	default:
		if err = json.Unmarshal(data, file); err == nil {
			err = check()
		}
	}
	if err != nil {
		return fmt.Errorf("the model is damaged: %w; copy it again or rebuild it with 'keybeat train'", err)
	}
	return nil
}

// encodeModel returns file as JSON, with a line for each row of numbers.
func encodeModel(file any) ([]byte, error) {
	data, err := json.Marshal(file)
	if err != nil {
		return nil, err
	}
	var out []byte
	quoted, escaped := false, false
	for i, c := range data {
		if c == '[' && !quoted && data[i-1] != ':' {
			out = append(out, '\n')
		}
		out = append(out, c)
		quoted = quoted != (c == '"' && !escaped)
		escaped = c == '\\' && !escaped
	}
	return append(out, '\n'), nil
}

// significant rounds x to a number of decimal digits.
func significant(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return x
}
