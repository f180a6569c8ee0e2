package cluster

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/klauspost/compress/snappy"
	"github.com/prometheus/prometheus/prompb"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
)

// Prometheus is the cluster's Prometheus. It scrapes the nodes, and takes history by remote write.
type Prometheus struct {
	URL string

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
	if err := Await(ctx, 2*time.Minute, func() error {
		_, err := request(ctx, http.MethodGet, p.URL+"/-/ready", nil)
		return err
	}); err != nil {
		return fmt.Errorf("starting Prometheus: %w\n%s", err, p.process.Log())
	}
	return nil
}

// Stop kills Prometheus.
func (p *Prometheus) Stop() error {
	if p.process == nil {
		return nil
	}
	return p.process.Kill()
}

// Labels identifies a series, and holds its __name__.
type Labels map[string]string

// Write stores one series, sampled at the given interval from one time up to another. A NaN is left out.
func (p *Prometheus) Write(ctx context.Context, labels Labels, from, to time.Time, every time.Duration, value func(time.Time) float64) error {
	stream := Stream{Labels: labels}
	for at := from; !at.After(to); at = at.Add(every) {
		if v := value(at); !series.IsGap(v) {
			stream.Samples = append(stream.Samples, demand.Sample{At: at, Value: v})
		}
	}
	return p.WriteStreams(ctx, stream)
}

// Stream is samples of one series, oldest first.
type Stream struct {
	Labels  Labels
	Samples []demand.Sample
}

// WriteStreams stores samples as they are, in one request.
func (p *Prometheus) WriteStreams(ctx context.Context, streams ...Stream) error {
	var write prompb.WriteRequest
	for _, stream := range streams {
		var encoded prompb.TimeSeries
		for _, name := range slices.Sorted(maps.Keys(stream.Labels)) {
			if stream.Labels[name] != "" {
				encoded.Labels = append(encoded.Labels, prompb.Label{Name: name, Value: stream.Labels[name]})
			}
		}
		for _, sample := range stream.Samples {
			encoded.Samples = append(encoded.Samples, prompb.Sample{Timestamp: sample.At.UnixMilli(), Value: sample.Value})
		}
		write.Timeseries = append(write.Timeseries, encoded)
	}
	body, err := write.Marshal()
	if err == nil {
		_, err = request(ctx, http.MethodPost, p.URL+"/api/v1/write", snappy.Encode(nil, body))
	}
	return err
}

func request(ctx context.Context, method, url string, protobuf []byte) (io.Reader, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(protobuf))
	if err != nil {
		return nil, err
	}
	if protobuf != nil {
		req.Header = http.Header{"Content-Type": {"application/x-protobuf"}, "Content-Encoding": {"snappy"}}
	}
	response, err := http.DefaultClient.Do(req)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode >= http.StatusMultipleChoices {
		err = fmt.Errorf("%s: %s: %s", url, response.Status, body)
	}
	return bytes.NewReader(body), err
}
