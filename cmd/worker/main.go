// Worker runs the tasks of a Keybeat coordinator.
package main

import (
	_ "gocloud.dev/blob/s3blob" // s3:// stores and archives

	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/worker"
)

func main() { program.Main(worker.Command()) }
