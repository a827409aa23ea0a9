// Package numeric holds the basic numerics that several packages share, as
// plain functions on slices that allocate nothing.
//
// Each gives the same bits on every processor and in every release, which
// those of gonum do not promise: its order of addition is fixed, and no product
// is fused with a sum. Stored models and result folders rely on that.
package numeric
