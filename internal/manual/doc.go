// Package manual has only tests, which hold the README and the pages in docs to
// the code: the command reference is current, every link leads somewhere, and
// the examples in Python and R run.
package manual
