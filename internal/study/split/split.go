// Package split names the usual inter-patient division of the MIT-BIH
// Arrhythmia Database (de Chazal et al., 2004). It chooses what to train on
// and what to report; no stage of the pipeline knows a record's name.
package split

import (
	"slices"
	"strings"
)

// DS1 returns the records for tuning and training.
func DS1() []string {
	return strings.Fields("101 106 108 109 112 114 115 116 118 119 122 124 201 203 205 207 208 209 215 220 223 230")
}

// DS2 returns the records that are for reporting only.
func DS2() []string {
	return strings.Fields("100 103 105 111 113 117 121 123 200 202 210 212 213 214 219 221 222 228 231 232 233 234")
}

// Paced returns the four records that belong to neither set.
func Paced() []string { return strings.Fields("102 104 107 217") }

// PacedForTraining returns the two of those that are not for reporting only.
func PacedForTraining() []string { return Paced()[:2] }

// All returns all 48 records, in order.
func All() []string { return slices.Sorted(slices.Values(slices.Concat(DS1(), DS2(), Paced()))) }

// ForTraining returns the records that may decide a choice or fail a check.
func ForTraining() []string { return slices.Concat(DS1(), PacedForTraining()) }

// HeldOut reports whether a file of the reference data, by its slash-separated
// path, may only be reported on. No test may read one.
func HeldOut(file string) bool {
	database, name, _ := strings.Cut(file, "/")
	record, _, _ := strings.Cut(name, ".")
	switch database {
	case "mitdb":
		return slices.Contains(All(), record) && !slices.Contains(ForTraining(), record)
	case "qtdb": // its other records are excerpts of other databases, DS2 among them
		return strings.HasPrefix(record, "sel") && !strings.HasPrefix(record, "sele") && !strings.HasPrefix(record, "sel3")
	}
	return database == "afdb" || database == "icentia11k"
}

// SVDB returns the 20 records of the MIT-BIH Supraventricular Arrhythmia
// Database that are for tuning and training.
func SVDB() []string {
	return strings.Fields("800 804 808 812 823 827 841 845 849 853 857 861 865 869 873 877 881 885 889 893")
}
