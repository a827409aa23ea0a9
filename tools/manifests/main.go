// Manifests stands in for a Kubernetes cluster in the tests of deploy/k8s. It
// renders a kustomization, decodes each object strictly into its k8s.io/api
// type, checks that the objects fit together, and prints as JSON what a kubelet
// would start. It is a module of its own to keep Kubernetes out of Keybeat's.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: manifests FOLDER")
	}
	if err := run(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func run(dir string) error {
	c, err := render(dir)
	if err != nil {
		return err
	}
	var out struct {
		Pods []*pod
		// Queries are those that KEDA would ask of Prometheus.
		Queries []string
	}
	out.Pods = c.pods()
	for _, p := range out.Pods {
		c.checkPod(p)
		c.resolve(p)
		c.route(p, out.Pods)
	}
	c.checkTargets(out.Pods)
	for _, scaler := range all[*scaledObject](c) {
		for _, trigger := range scaler.Spec.Triggers {
			out.Queries = append(out.Queries, trigger.Metadata["query"])
		}
	}
	if len(c.faults) > 0 {
		return errors.Join(c.faults...)
	}
	return json.NewEncoder(os.Stdout).Encode(out)
}

// require notes a fault of the named object unless ok, which it returns.
func (c *cluster) require(ok bool, name, format string, args ...any) bool {
	if !ok {
		c.faults = append(c.faults, fmt.Errorf("%s: %s", name, fmt.Sprintf(format, args...)))
	}
	return ok
}
