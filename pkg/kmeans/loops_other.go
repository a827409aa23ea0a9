//go:build !(amd64 || arm64) || noasm

package kmeans

func vectorLoops() []*loops { return nil }
