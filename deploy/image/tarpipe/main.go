// Tarpipe moves files in and out of a container as a tar stream, since the
// images have no shell and no tar, and so 'kubectl cp' fails on them.
//
//	tar -c FILE... | kubectl exec -i POD -- tarpipe in FOLDER
//	kubectl exec POD -- tarpipe out PATH | tar -x
package main

import (
	"log"
	"os"
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("tarpipe: ")
	var err error
	switch {
	case len(os.Args) == 3 && os.Args[1] == "in":
		err = unpack(os.Args[2], os.Stdin)
	case len(os.Args) == 3 && os.Args[1] == "out":
		err = pack(os.Stdout, os.Args[2])
	default:
		log.Print("give 'in FOLDER' to unpack a tar stream from stdin, or 'out PATH' to write one to stdout")
		os.Exit(2)
	}
	if err != nil {
		log.Fatal(err)
	}
}
