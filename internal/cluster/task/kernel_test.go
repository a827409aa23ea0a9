package task

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

// KEYBEAT_KERNEL is read once, so the test runs itself again for each kernel.
func TestEveryKernelGivesTheSameTables(t *testing.T) {
	const childVariable = "KEYBEAT_TEST_CHILD"
	task, _ := synthetic(t, synth.Typical(7, 1500), pipeline.Defaults().Method)
	// Short frames give pass 2 so many key-beats that it works as on a day.
	task.Options.Frame, task.Options.Runs = 32, 3
	beats, masters := runRecord(t, task)
	report := func(kernel kmeans.Kernel) string {
		return fmt.Sprintf("%s %x", kernel, sha256.Sum256([]byte(beats+masters)))
	}

	if os.Getenv(childVariable) != "" {
		kernel, err := kmeans.DefaultKernel()
		fmt.Println(report(kernel), err)
		return
	}
	for _, kernel := range kmeans.Kernels() {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), childVariable+"=1", "KEYBEAT_KERNEL="+string(kernel))
		if out, err := child.CombinedOutput(); err != nil || !strings.Contains(string(out), report(kernel)) {
			t.Errorf("want %s, got %s (%v)", report(kernel), out, err)
		}
	}
}
