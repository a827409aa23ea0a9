// Package wfdb reads and writes PhysioNet's WFDB records and annotation files.
//
// [Open] streams a record in any storage format, with skew, several samples a
// frame, byte offsets and segments. [ReadAnnotations] and [ReadBeats] read MIT
// annotation files. [Write], [WriteAnnotations] and [WriteBeats] write them.
//
// A header's comments, which may describe the patient, are never returned or
// quoted, and no file name in a header is followed out of the header's folder.
package wfdb
