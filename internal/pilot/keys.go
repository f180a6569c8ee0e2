package pilot

import (
	"encoding/json"

	"k8s.io/apimachinery/pkg/runtime/schema"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/checkpoint"
	"github.com/foresail-dev/foresail/internal/spec"
)

// keys fingerprint the parts of a spec that a history, and a model, depend on.
type keys struct{ History, Model string }

// workload is a target, whatever its API version.
type workload struct{ group, kind, name string }

func identify(s *spec.Settings) workload {
	target := s.Source.ScaleTargetRef
	return workload{schema.FromAPIVersionAndKind(target.APIVersion, target.Kind).Group, target.Kind, target.Name}
}

func keysOf(s *spec.Settings, m spec.Metric) keys {
	fingerprint := func(parts ...any) string {
		text, _ := json.Marshal(parts) // plain data always encodes
		return checkpoint.Checksum(text)[:16]
	}
	target := identify(s)
	var channels []string // only WETformer learns from the other metrics
	if s.Source.Predictor.Type == v1alpha1.PredictorWETformer {
		for _, other := range s.Metrics {
			channels = append(channels, other.Name)
		}
	}
	var excluded []int64
	for _, r := range s.Forecast.Exclude {
		excluded = append(excluded, r.Start.Unix(), r.End.Unix())
	}
	return keys{
		History: fingerprint(target.group, target.kind, target.name, s.Step, m.Name, m.Query),
		Model:   fingerprint(s.Source.Predictor, s.Forecast.Horizon, s.Forecast.Quantile, s.Zone.String(), excluded, channels),
	}
}
