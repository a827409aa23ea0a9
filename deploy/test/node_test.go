//go:build linux && kubernetes

package test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// At their pace these last twice as long as the steps take on a busy machine.
const manyRecords, fewRecords, recordSeconds = 220, 70, 120

// smallSite is a kustomization whose one worker fits a small node.
func smallSite(t *testing.T, overlay string, settings ...string) string {
	return "resources: [../overlays/" + overlay + "]\n" + storeSettings(t, append(settings, "KEYBEAT_WORKERS=1", "KEYBEAT_LOG_FORMAT=text")) + `patches:
  - target: {kind: Deployment, name: worker}
    patch: '[{"op": "replace", "path": "/spec/template/spec/containers/0/resources/requests/cpu", "value": "100m"}]'
  - target: {kind: HorizontalPodAutoscaler}
    patch: '[{"op": "replace", "path": "/spec/maxReplicas", "value": 1}]'
`
}

func TestOnANodeSharedVolume(t *testing.T) {
	o := newOperator(t)
	o.provide("ReadWriteMany", "500Gi", "shared")
	o.prepare(filepath.Join(repository, "bin/_release"), smallSite(t, "shared-volume"))
	o.apply()
	a := newArchive(t, t.TempDir(), manyRecords, recordSeconds)
	url, folder := o.copyArchive(a)
	j := o.submitPaced(a, url, folder)
	j.smoothStep("upgrade from the release's manifests", func() {
		o.checkOut(repository)
		o.apply()
	})
	j.meetEveryFault("etcd-0")
	j.finish()
}

func TestOnANodeS3(t *testing.T) {
	o := newOperator(t)
	address, dir := os.Getenv("NODE_IP")+":9000", t.TempDir()
	start(t, "s3", s3Keys, "s3", "-listen", address, "-dir", dir, "keybeat")
	awaitOK(t, "GET", "http://"+address+"/health")
	bucket := s3Server{address: address}
	o.prepare(repository, smallSite(t, "s3",
		"KEYBEAT_STORE="+bucket.url("store"), "KEYBEAT_ALLOW_ROOT="+bucket.url("archive"), "KEYBEAT_INSECURE=true", "AWS_EC2_METADATA_DISABLED=true"))
	o.write("s3.env", strings.Join(s3Keys, "\n"))
	o.follow("Install", 1)
	o.apply()
	a := newArchive(t, filepath.Join(dir, "buckets/keybeat/archive"), manyRecords, recordSeconds)
	j := o.submitPaced(a, "s3://keybeat/archive", a.dir)
	j.meetEveryFault("etcd-2")
	j.finish()
}

func TestOnANodeLaptop(t *testing.T) {
	o := newOperator(t)
	o.provide("ReadWriteOnce", "10Gi", "shared")
	o.prepare(repository, "resources: [../overlays/laptop]\n")
	o.kubectl("create quota laptop --hard=requests.cpu=1,requests.memory=2Gi")
	o.apply()
	a := newArchive(t, t.TempDir(), fewRecords, recordSeconds)
	url, folder := o.copyArchive(a)
	j := o.submitPaced(a, url, folder)
	j.smoothStep("rolling restart of everything", func() { j.restart("statefulset/etcd deployment/coordinator deployment/worker") })
	j.step("the HPA reads the workers' CPU use", func() {
		o.kubectl("wait hpa/worker --for=jsonpath='{.status.currentMetrics[0].resource.current.averageUtilization}' --timeout=3m")
	})
	j.step("backup and restore", j.backUpAndRestore)
	j.finish()
}
