package recording

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/edf"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

const convert = "; export the ECG as EDF or CSV"

// foreign says what the files with some extensions are, which hold recordings that Keybeat cannot read.
var foreign = []struct{ extensions, reason string }{
	{"gdf", "Keybeat does not read GDF" + convert},
	{"scp", "Keybeat does not read SCP-ECG" + convert},
	{"dcm dicom", "Keybeat does not read DICOM" + convert},
	{"mwf mfer", "Keybeat does not read MFER" + convert},
	{"xml aecg hl7", "Keybeat does not read ECGs in XML or HL7" + convert},
	{"json jsonl ndjson", "Keybeat does not read JSON" + convert},
	{"acq", "Keybeat does not read AcqKnowledge's own files" + convert},
	{"adicht adidat adibin", "Keybeat does not read LabChart's own files" + convert},
	{"xdf xdfz", "Keybeat does not read XDF" + convert},
	{"h5 hdf hdf5 nwb", "Keybeat does not read HDF5" + convert},
	{"fit", "Keybeat does not read FIT" + convert},
	{"vhdr eeg set fdt fif cnt smr smrx abf tdms poly5 vital c3d", "Keybeat does not read this amplifier's or toolbox's files" + convert},
	{"wav flac mp3", "Keybeat does not read sound files" + convert},
	{"parquet feather arrow pkl pickle rds rdata sav db sqlite", "Keybeat does not read stored tables or objects" + convert},
	{"xls xlsx xlsm xlsb ods numbers", "Keybeat does not read workbooks; save the sheet as CSV"},
	{"zip 7z rar tar tgz bz2 xz zst", "Keybeat does not look into packed files; unpack it"},
	{"part partial crdownload tmp bak", "it is named as an unfinished or spare copy; if it is a recording, rename it"},
}

// foreignReason returns "" unless the file is named as one of a format that Keybeat cannot read.
func foreignReason(name string) string {
	for _, f := range foreign {
		if slices.Contains(strings.Fields(f.extensions), unpackedExtension(name)) {
			return f.reason
		}
	}
	return ""
}

// A foreignError refuses a file that has a foreignReason.
type foreignError struct{ name string }

func (e foreignError) Error() string { return e.name + ": " + foreignReason(e.name) }

func (foreignError) Unwrap() error { return text.noRecording }

var (
	// paperwork are the extensions of files that hold no samples.
	paperwork = strings.Fields("pdf png jpg jpeg gif tif tiff svg bmp eps ps htm html shtml css js md rst tex bib doc docx rtf odt ppt pptx " +
		"exe dll py ipynb m r c h sh bat ini cfg toml yml yaml url lnk xws cal hea- atr- md5 sha1 sha256")
	// catalogue matches the names, less the extension, of the files that describe a database, and of Keybeat's own summary.
	catalogue = regexp.MustCompile(`^(records([-_][a-z]\w*)*|annotators|(md5|sha\d*)sums?|checksums?|doi|readme.*|licen[cs]e|copying|changelog|makefile|dbs|thumbs|summary|` +
		`reference(-\w+)?|(subjects?|patients|participants)[-_]?info|subjects|patients|participants)$`)
)

// Doubt is for a file that Is denies. It returns why the file is not taken for a
// recording if it may be one all the same, and "" if it is surely none. So a file
// of a kind that Keybeat has never met is in doubt.
func Doubt(fsys fs.FS, name string) string {
	ext := filename.Extension(name)
	if slices.Contains(paperwork, ext) || isCatalogue(name) {
		return ""
	}
	if reason := foreignReason(name); reason != "" {
		return reason
	}
	if IsAnnotations(fsys, name) || isProse(fsys, name) {
		return ""
	}
	if ext == "dat" {
		return "no WFDB header names this signal file; put its .hea file beside it"
	}
	r, _, err := openFormat(fsys, name, Options{Hz: ecg.MaxHz})
	if err == nil {
		defer r.Close()
		err = whyNoLead(r, channelsOf(r))
	}
	if err == nil || errors.Is(err, edf.ErrNoSignals) {
		return ""
	}
	return strings.TrimPrefix(err.Error(), name+": ")
}

func isCatalogue(name string) bool {
	base := strings.ToLower(path.Base(name))
	return base == "thumbs.db" || slices.Contains([]string{"", "txt", "csv", "tsv"}, filename.Extension(base)) && catalogue.MatchString(filename.Stem(base))
}

// IsAnnotations reports whether a file is one of annotations, by its extension or else by its content.
func IsAnnotations(fsys fs.FS, name string) bool {
	ext := filename.Extension(name)
	if slices.Contains(usualExtensions, ext) && !slices.ContainsFunc(formats, func(f *format) bool { return slices.Contains(f.sharedExtensions, ext) }) {
		return true
	}
	const mostBytes = 32 << 20
	if info, err := fs.Stat(fsys, name); err != nil || info.Size() > mostBytes || !MayAnnotate(name) || foreignReason(name) != "" {
		return false
	}
	data, err := fs.ReadFile(fsys, name)
	if err != nil {
		return false
	}
	// Almost any bytes decode as annotations, but only in those is the first end mark the last word.
	rest, ended := bytes.CutSuffix(data, []byte{0, 0})
	_, err = wfdb.ReadAnnotations(bytes.NewReader(rest), 0)
	return ended && len(data)%2 == 0 && (len(rest) == 0 || errors.Is(err, wfdb.ErrTruncated))
}

// isProse reports whether a file is short, and words with few figures among them.
func isProse(fsys fs.FS, name string) bool {
	const mostBytes = 128 << 10
	f, err := fsys.Open(name)
	if err != nil {
		return false
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, mostBytes))
	var digits, spaces int
	for _, b := range data {
		switch {
		case b < '\t':
			return false
		case b == ' ':
			spaces++
		case b >= '0' && b <= '9':
			digits++
		}
	}
	return err == nil && len(data) < mostBytes && spaces > digits && 8*digits < len(data)
}

// NamedAsOne reports whether a file's extension is that of a format which Keybeat reads.
func NamedAsOne(name string) bool { return byExtension(name) != nil }

// StandsFor reports whether naming a file means the record of a header with its stem,
// whose Parts these are: it does if the file holds that record's signal or annotations.
func StandsFor(fsys fs.FS, name string, parts []string) bool {
	if slices.ContainsFunc(formats, func(f *format) bool { return slices.Contains(f.partExtensions, filename.Extension(name)) }) {
		return slices.Contains(parts, name)
	}
	itself, _ := Is(fsys, name) // what cannot be read is no recording of its own
	return !itself && (slices.Contains(parts, name) || IsAnnotations(fsys, name))
}
