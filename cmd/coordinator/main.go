// Coordinator shares Keybeat jobs among workers.
package main

import (
	_ "gocloud.dev/blob/s3blob" // s3:// stores and archives

	"github.com/keybeat/keybeat/internal/coordinator"
	"github.com/keybeat/keybeat/internal/program"
)

func main() { program.Main(coordinator.Command()) }
