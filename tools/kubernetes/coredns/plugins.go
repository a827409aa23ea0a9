// The tag spares 'make lint' the Kubernetes client, which takes minutes to compile.

//go:build coredns_plugins

package main

import (
	_ "github.com/coredns/coredns/plugin/bind"
	_ "github.com/coredns/coredns/plugin/errors"
	_ "github.com/coredns/coredns/plugin/kubernetes"
)
