// Package classify suggests a class for each beat before an expert has
// labelled any. There are four classifiers:
//
//   - [Network] compares each beat with the patient's own dominant beat and with the
//     beats around it. It is version 2 of the auto model, and the one that Keybeat uses.
//   - [Auto] is version 1, which sees neither waveforms nor false detections.
//   - [Chazal] is the linear discriminant of de Chazal et al. (2004).
//   - [KNN] is the nearest-neighbour method of de Lannoy et al. (2009).
//
// All take the windows that dsp.Cut makes of a signal from dsp.Clean. Their
// files are JSON objects with a "kind" and a "format_version".
package classify
