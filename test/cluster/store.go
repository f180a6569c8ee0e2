package cluster

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/klauspost/compress/snappy"
	"github.com/prometheus/prometheus/prompb"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
)

// Store is a server that answers PromQL, and takes history by remote write.
type Store struct {
	URL string
	// flushPath, if set, makes what has been written visible.
	flushPath string
}

func (s *Store) awaitReady(ctx context.Context, process *Process) error {
	if err := Await(ctx, 2*time.Minute, func() error {
		_, err := request(ctx, http.MethodGet, s.URL+"/-/ready", nil)
		return err
	}); err != nil {
		return fmt.Errorf("starting %s: %w\n%s", process.cmd.Path, err, process.Log())
	}
	return nil
}

// StartVictoriaMetrics starts a VictoriaMetrics with its default limits, which scrapes the nodes as Prometheus does.
// It ends with the cluster.
func (c *Cluster) StartVictoriaMetrics(ctx context.Context) (*Store, error) {
	address, err := FreeAddress()
	if err != nil {
		return nil, err
	}
	process, err := c.Launch(Tool("victoria-metrics"), "-httpListenAddr="+address, "-storageDataPath="+c.Prometheus.path("victoria"),
		"-promscrape.config="+c.Prometheus.path("prometheus.yaml"), "-promscrape.config.strictParse=false")
	if err != nil {
		return nil, err
	}
	c.stops = append(c.stops, process.Kill)
	store := &Store{URL: "http://" + address, flushPath: "/internal/force_flush"}
	return store, store.awaitReady(ctx, process)
}

// Labels identifies a series, and holds its __name__.
type Labels map[string]string

// Write stores one series, sampled at the given interval from one time up to another. A NaN is left out.
func (s *Store) Write(ctx context.Context, labels Labels, from, to time.Time, every time.Duration, value func(time.Time) float64) error {
	stream := Stream{Labels: labels}
	for at := from; !at.After(to); at = at.Add(every) {
		if v := value(at); !series.IsGap(v) {
			stream.Samples = append(stream.Samples, demand.Sample{At: at, Value: v})
		}
	}
	return s.WriteStreams(ctx, stream)
}

// Stream is samples of one series, oldest first.
type Stream struct {
	Labels  Labels
	Samples []demand.Sample
}

// ManySeries returns n series of a metric, each with one sample.
func ManySeries(metric, namespace string, n int, at time.Time) []Stream {
	streams := make([]Stream, n)
	for i := range streams {
		streams[i].Labels = Labels{"__name__": metric, "namespace": namespace, "path": fmt.Sprintf("/%0200d", i)}
		streams[i].Samples = []demand.Sample{{At: at, Value: 1}}
	}
	return streams
}

// WriteStreams stores samples as they are, in one request.
func (s *Store) WriteStreams(ctx context.Context, streams ...Stream) error {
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
		_, err = request(ctx, http.MethodPost, s.URL+"/api/v1/write", snappy.Encode(nil, body))
	}
	if err == nil && s.flushPath != "" {
		_, err = request(ctx, http.MethodGet, s.URL+s.flushPath, nil)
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
