// Package test checks Keybeat from outside, as it is deployed: the real
// programs, with etcd and an S3 server that are built from Go modules.
//
// The tests need only Go, save those with the build tag "cluster", which
// 'make test-cluster' runs in containers, and those with the tag "kubernetes",
// which 'make test-kubernetes' runs beside a real node.
package test
