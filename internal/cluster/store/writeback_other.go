//go:build !linux

package store

func startWriteback(string) {}
