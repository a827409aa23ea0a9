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
	leader, load := 0, queue.Load{Records: &pb.Counts{}}
	if t := m.coordinator.term.Load(); t != nil {
		leader, load = 1, t.Load()
	}
	gauge(leaderGauge, leader)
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
	return daemon.Probes(c.ready.Load, c.metrics, c.metrics.attempts)
}
