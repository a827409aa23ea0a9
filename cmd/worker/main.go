// Worker runs the tasks of a Keybeat coordinator.
package main

import (
	_ "github.com/keybeat/keybeat/internal/cluster/store/s3" // s3:// stores and archives
	"github.com/keybeat/keybeat/internal/cluster/worker"
	"github.com/keybeat/keybeat/internal/program"
)

func main() { program.Main(worker.Command()) }
