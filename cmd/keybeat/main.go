// Keybeat labels every beat of Holter recordings from an expert's labels on a few.
package main

import (
	"github.com/keybeat/keybeat/internal/cli"
	"github.com/keybeat/keybeat/internal/program"
)

func main() { program.Main(cli.New()) }
