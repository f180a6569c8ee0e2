package cluster

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
)

// Prometheus is the cluster's Prometheus. It scrapes the nodes.
type Prometheus struct {
	Store

	cluster  *Cluster
	address  string
	interval time.Duration
	process  *Process
}

func (p *Prometheus) path(name string) string { return filepath.Join(p.cluster.Dir, name) }

func (p *Prometheus) configure(ctx context.Context, interval time.Duration) (err error) {
	if p.address, err = FreeAddress(); err != nil {
		return err
	}
	p.URL, p.interval = "http://"+p.address, interval
	if err := p.writeConfig(""); err != nil {
		return err
	}
	return p.Start(ctx)
}

func (p *Prometheus) writeConfig(more string) error {
	return os.WriteFile(p.path("prometheus.yaml"), fmt.Appendf(nil, `
global: {scrape_interval: %s, evaluation_interval: %[1]s}
scrape_configs:
- {job_name: kubelet, honor_labels: true, static_configs: [{targets: [%q]}]}
%s`, series.FormatDuration(p.interval), p.cluster.Nodes.address, more), 0o600)
}

// Watch makes Prometheus scrape an operator too, and evaluate the given rule file.
func (p *Prometheus) Watch(ctx context.Context, o *Operator, rules string) error {
	more := fmt.Sprintf("- {job_name: foresail, honor_labels: true, static_configs: [{targets: [%q]}]}\nrule_files: [%q]\n", o.MetricsAddress, rules)
	if err := p.writeConfig(more); err != nil {
		return err
	}
	_, err := request(ctx, http.MethodPost, p.URL+"/-/reload", nil)
	return err
}

// Start starts Prometheus, also again after Stop, with its data and address.
func (p *Prometheus) Start(ctx context.Context) (err error) {
	// With blocks this long, weeks of backfill all count as recent and are accepted.
	p.process, err = p.cluster.Launch(Tool("prometheus"),
		"--config.file="+p.path("prometheus.yaml"), "--web.listen-address="+p.address, "--storage.tsdb.path="+p.path("tsdb"),
		"--web.enable-remote-write-receiver", "--web.enable-lifecycle", "--scrape.discovery-reload-interval=100ms",
		"--storage.tsdb.min-block-duration=120d", "--storage.tsdb.max-block-duration=120d", "--storage.tsdb.retention.time=1y")
	if err != nil {
		return err
	}
	return p.awaitReady(ctx, p.process)
}

// Stop kills Prometheus.
func (p *Prometheus) Stop() error {
	if p.process == nil {
		return nil
	}
	return p.process.Kill()
}
