package coordinator

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/keybeat/keybeat/internal/cluster/daemon"
	"github.com/keybeat/keybeat/internal/cluster/queue"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

var (
	leaderGauge  = prometheus.NewDesc("keybeat_leader", "1 if this coordinator leads. A standby gives 0 for every gauge.", nil, nil)
	depthGauge   = prometheus.NewDesc("keybeat_queue_depth", "Tasks that wait only for a worker.", nil, nil)
	runningGauge = prometheus.NewDesc("keybeat_tasks_running", "Tasks that workers hold.", nil, nil)
	workersGauge = prometheus.NewDesc("keybeat_workers", "Workers with a live lease.", nil, nil)
	slotsGauge   = prometheus.NewDesc("keybeat_worker_slots", "Tasks that those workers can run at once.", nil, nil)
	asideGauge   = prometheus.NewDesc("keybeat_workers_set_aside", "Those of the workers that have a fault.", nil, nil)
	usedGauge    = prometheus.NewDesc("keybeat_etcd_used_bytes", "What etcd's data and history take.", nil, nil)
	quotaGauge   = prometheus.NewDesc("keybeat_etcd_quota_bytes", "What they may take.", nil, nil)
	fullGauge    = prometheus.NewDesc("keybeat_etcd_full", "1 while etcd is full, and jobs can only be read and deleted.", nil, nil)
	deniedGauge  = prometheus.NewDesc("keybeat_etcd_compaction_denied", "1 if the coordinator is to compact etcd, and may not.", nil, nil)
	recordsGauge = prometheus.NewDesc("keybeat_records", "Records of all jobs.", []string{"state"}, nil)
)

// metrics reads its gauges from the queue at each scrape.
type metrics struct {
	coordinator *Coordinator
	attempts    *prometheus.CounterVec
}

func newMetrics(c *Coordinator) *metrics {
	return &metrics{c, prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "keybeat_attempts_total", Help: "Attempts that ended while this coordinator led.",
	}, []string{"stage", "outcome"})}
}

func (m *metrics) attemptEnded(stage pb.Stage, outcome pb.Outcome) {
	m.attempts.WithLabelValues(stage.Word(), outcome.Word()).Inc()
}

func (m *metrics) Describe(descriptions chan<- *prometheus.Desc) {
	prometheus.DescribeByCollect(m, descriptions)
}

func (m *metrics) Collect(values chan<- prometheus.Metric) {
	gauge := func(d *prometheus.Desc, n int, labels ...string) {
		values <- prometheus.MustNewConstMetric(d, prometheus.GaugeValue, float64(n), labels...)
	}
	t, load := m.coordinator.term.Load(), queue.Load{Records: &pb.Counts{}}
	if t != nil {
		load = t.Load()
	}
	one := map[bool]int{true: 1}
	gauge(leaderGauge, one[t != nil && !t.Full()])
	gauge(asideGauge, load.SetAside)
	gauge(usedGauge, int(load.Etcd.UsedBytes))
	gauge(quotaGauge, int(load.Etcd.QuotaBytes))
	gauge(fullGauge, one[t != nil && t.Full()])
	gauge(deniedGauge, one[load.CompactionDenied])
	gauge(depthGauge, load.Ready)
	gauge(runningGauge, load.Running)
	gauge(workersGauge, load.Workers)
	gauge(slotsGauge, load.Slots)
	gauge(recordsGauge, int(load.Records.Pending), "pending")
	gauge(recordsGauge, int(load.Records.Running), "running")
	gauge(recordsGauge, int(load.Records.Done), "done")
	gauge(recordsGauge, int(load.Records.Failed), "failed")
	gauge(recordsGauge, int(load.Records.Cancelled), "cancelled")
}

// Probes serves /livez, /readyz and /metrics. A standby is ready too, so that
// replicas can be replaced one by one.
func (c *Coordinator) Probes() http.Handler {
	return daemon.Probes(func() string {
		if !c.ready.Load() {
			return "it has no lease in etcd"
		}
		return ""
	}, c.metrics, c.metrics.attempts)
}
