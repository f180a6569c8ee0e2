package trace

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/prometheus/common/model"
)

var jsonStart = regexp.MustCompile(`^\s*(\{\s*("[^"\n]*"\s*:|\}\s*$)|\[\s*[\[{\]])`)

func looksLikeJSON(text string) bool { return jsonStart.MatchString(text) }

// readJSON takes the answer to a range query: whole, or its data, or its result.
func (r *reader) readJSON(text string) (string, []sample, error) {
	if len(r.Channels) > 0 {
		return "", nil, errors.New("--channel is for files with columns")
	}
	matrix, err := unwrap([]byte(strings.TrimSpace(text)))
	if err != nil {
		return "", nil, err
	}
	var names []string
	streams := map[string][]model.SamplePair{}
	for _, stream := range matrix {
		if stream == nil || len(stream.Values) == 0 {
			continue
		}
		name := stream.Metric.String()
		if streams[name] == nil {
			names = append(names, name)
		}
		streams[name] = append(streams[name], stream.Values...)
	}
	if len(names) == 0 {
		return "", nil, errors.New("the JSON holds no series with values: save the answer of /api/v1/query_range")
	}
	chosen, err := r.chooseSeries(names)
	if err != nil {
		return "", nil, err
	}
	var samples []sample
	for _, pair := range streams[names[chosen]] {
		samples = append(samples, sample{at: int64(pair.Timestamp), values: []float64{float64(pair.Value)}})
	}
	return names[chosen], samples, nil
}

func unwrap(data []byte) (model.Matrix, error) {
	var matrix model.Matrix
	var envelope struct {
		Error     string
		IsPartial bool
		Result    model.Matrix
		Data      struct{ Result model.Matrix }
	}
	target := any(&envelope)
	if data[0] == '[' {
		target = &matrix
	}
	switch err := json.Unmarshal(data, target); {
	case err != nil:
		return nil, fmt.Errorf("the JSON is not the answer to a Prometheus range query: %w", err)
	case envelope.Error != "":
		return nil, fmt.Errorf("the JSON holds an error from Prometheus: %.200q", envelope.Error)
	case envelope.IsPartial:
		return nil, errors.New("the JSON is marked as a partial answer, whose sums would be too low: run the query again")
	}
	return append(append(matrix, envelope.Result...), envelope.Data.Result...), nil
}
