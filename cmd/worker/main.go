// Worker runs the tasks of a Keybeat coordinator.
package main

import (
	"github.com/keybeat/keybeat/internal/program"
	_ "github.com/keybeat/keybeat/internal/store/s3" // s3:// stores and archives
	"github.com/keybeat/keybeat/internal/worker"
)

func main() { program.Main(worker.Command()) }
