// Coordinator shares Keybeat jobs among workers.
package main

import (
	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	_ "github.com/keybeat/keybeat/internal/cluster/store/s3" // s3:// stores and archives
	"github.com/keybeat/keybeat/internal/program"
)

func main() { program.Main(coordinator.Command()) }
