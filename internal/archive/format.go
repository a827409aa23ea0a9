package archive

import (
	"fmt"
	"io/fs"

	"github.com/keybeat/keybeat/pkg/wfdb"
)

func isHeader(name string) bool { return extension(name) == "hea" }

func isRecording(_ fs.FS, name string) (bool, error) { return isHeader(name), nil }

func openFormat(fsys fs.FS, name string, _ float64) (channelReader, error) {
	if !isHeader(name) {
		return nil, fmt.Errorf("%s: not a WFDB header", name)
	}
	return wfdb.Open(fsys, name)
}
