// Package edfplus writes continuous EDF+ files, as strictly as EDFlib reads
// them. All signals of a file have one rate, and times are given in samples.
package edfplus
