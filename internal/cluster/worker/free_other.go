//go:build !linux

package worker

import "math"

// freeBytes knows of no limit here.
func freeBytes(string) int64 { return math.MaxInt64 }
