//go:build linux

package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
)

// A block is a run of instructions that ends at the first branch.
type block struct {
	function string
	words    []uint32
	// runs counts its executions, and repeats those that follow one of its own.
	runs, repeats float64
}

func (b *block) instructions() float64 { return float64(b.runs * float64(len(b.words))) }

// scheduling reports whether the block is of Go's runtime, other than its routines that copy and clear.
// Under emulation that code mostly waits, for as long as the machine is busy.
func (b *block) scheduling() bool {
	return strings.Contains(b.function, "runtime") && !strings.HasPrefix(b.function, "runtime.mem")
}

func instructions(blocks []*block) (total float64) {
	for _, b := range blocks {
		total += b.instructions()
	}
	return total
}

// trace runs an arm64 program, and returns the blocks that it executed and what it printed.
func trace(ctx context.Context, program string, input io.Reader) ([]*block, string, error) {
	cmd := exec.CommandContext(ctx, "qemu-aarch64", "-d", "in_asm,exec,nochain", program)
	var output strings.Builder
	// Under emulation the scheduler would interrupt the program far more often than on a real machine.
	cmd.Env, cmd.Stdin, cmd.Stdout = append(os.Environ(), "GOMAXPROCS=1", "GODEBUG=asyncpreemptoff=1"), input, &output
	logged, err := cmd.StderrPipe()
	if err != nil {
		return nil, "", err
	}
	if err := cmd.Start(); err != nil {
		return nil, "", fmt.Errorf("%w: install qemu-user", err)
	}
	blocks, err := readLog(logged)
	if err != nil {
		_ = cmd.Process.Kill()
	}
	err = errors.Join(err, cmd.Wait())
	return blocks, output.String(), err
}

// readLog reads qemu's lines, which list a block when it is translated and name it whenever it runs:
//
//	IN: main.main
//	0x0008a9d0:  f9400b90  ldr x16, [x28, #0x10]
//	Trace 0: 0x7f2e04000100 [00000000/000000000008a9d0/00000000/00000200] main.main
func readLog(r io.Reader) ([]*block, error) {
	blocks := map[uint64]*block{}
	listed, previous := new(block), new(block)
	for lines := bufio.NewReaderSize(r, 1<<16); ; {
		switch line, err := lines.ReadSlice('\n'); {
		case errors.Is(err, io.EOF): // the program's exit may cut another thread's line short
			return slices.DeleteFunc(slices.Collect(maps.Values(blocks)), (*block).scheduling), nil
		case err != nil:
			return nil, err
		case bytes.HasPrefix(line, []byte("Trace")):
			_, rest, _ := bytes.Cut(line, []byte("/"))
			digits, _, _ := bytes.Cut(rest, []byte("/"))
			address, err := strconv.ParseUint(string(digits), 16, 64)
			b := blocks[address]
			if err != nil || b == nil {
				return nil, fmt.Errorf("qemu ran a block that it has not listed, as it does if built without a disassembler: %s", line)
			}
			if b.runs++; b == previous {
				b.repeats++
			}
			previous = b
		case bytes.HasPrefix(line, []byte("IN:")):
			listed = &block{function: string(bytes.TrimSpace(line[len("IN:"):]))}
		case bytes.HasPrefix(line, []byte("0x")):
			var address uint64
			var word uint32
			if _, err := fmt.Sscanf(string(line), "0x%x: %x", &address, &word); err != nil {
				return nil, fmt.Errorf("qemu's line %q: %w", line, err)
			}
			if len(listed.words) == 0 && blocks[address] == nil { // a block may be translated again
				blocks[address] = listed
			}
			listed.words = append(listed.words, word)
		}
	}
}
