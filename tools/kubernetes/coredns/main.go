// Coredns is CoreDNS with only the plugins that a cluster's own names need. The
// full program takes many minutes to compile.
package main

import "github.com/coredns/coredns/coremain"

func main() { coremain.Run() }
