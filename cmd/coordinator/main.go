// Coordinator shares Keybeat jobs among workers.
package main

import (
	"github.com/keybeat/keybeat/internal/coordinator"
	"github.com/keybeat/keybeat/internal/program"
	_ "github.com/keybeat/keybeat/internal/store/s3" // s3:// stores and archives
)

func main() { program.Main(coordinator.Command()) }
