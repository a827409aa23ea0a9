// Package ecgtext streams ECG recordings from CSV and other text, as devices
// and spreadsheets save them: a row per sample and a column per channel, with or
// without titles, metadata, a header, a row of units and a time column.
// Rows that hold several samples of a channel are read as one row for each.
//
// The rate comes from the time column, the metadata or the caller, and is
// never assumed. Where the time column jumps, samples are missing.
//
// The lines above a table often name the patient. Only a rate, a start, and the
// names and units of channels are taken from them, and no message quotes them
// or a cell.
package ecgtext
