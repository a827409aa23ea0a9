//go:build !amd64 || noasm

package kmeans

func vectorLoops() []*loops { return nil }
