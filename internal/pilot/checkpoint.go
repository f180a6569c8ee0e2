package pilot

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime/schema"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/codec"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/spec"
)

// FormatVersion is the checkpoint format that this code writes. Raise it whenever the meaning of a stored field,
// a feature or a model changes, keep reading the older ones, and add a golden file for the new one. A field that
// readers can do without may be added to a format.
const FormatVersion = 1

const (
	// maxCheckpointBytes keeps the stored object, in base64, under 900 KB.
	maxCheckpointBytes = 660_000
	maxInflatedBytes   = 32 << 20
)

// Errors of Restore.
var (
	ErrNewerFormat = errors.New("the checkpoint was written in a newer format")
	ErrSpecChanged = errors.New("the checkpoint was made for another spec")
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
		return checksum(text)[:16]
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

func checksum(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

type stored struct {
	Startup  time.Duration
	ScaleUps []demand.SlowestScaleUp `cbor:",omitempty"`
	Metrics  []storedMetric
}

type storedMetric struct {
	Keys       keys
	Learned    learned
	Forecaster *forecast.State
}

// Checkpoint returns the pilot's state. If that is too large it leaves out the dear models, which can be
// trained again, and only then the oldest history.
func (p *Pilot) Checkpoint(now time.Time) (v1alpha1.ForecastCheckpointSpec, error) {
	for steps, cheapOnly := p.settings.HistorySteps, false; steps > 0; cheapOnly = true {
		data, err := p.encode(steps, cheapOnly)
		if err != nil {
			return v1alpha1.ForecastCheckpointSpec{}, err
		}
		if len(data) <= maxCheckpointBytes {
			return v1alpha1.ForecastCheckpointSpec{
				FormatVersion: FormatVersion, SavedAt: metav1.NewTime(now), Checksum: checksum(data), Data: data,
			}, nil
		}
		if cheapOnly {
			steps = steps * 3 / 4
		}
	}
	return v1alpha1.ForecastCheckpointSpec{}, errors.New("the state does not fit into a checkpoint")
}

func (p *Pilot) encode(steps int, cheapOnly bool) ([]byte, error) {
	state := stored{Startup: p.startup.ofPods, ScaleUps: p.startup.scaleUps.Days}
	for _, m := range p.metrics {
		models, err := m.forecaster.State(cheapOnly)
		if err != nil {
			return nil, err
		}
		kept := m.learned
		kept.Record = kept.Record.Tail(steps)
		state.Metrics = append(state.Metrics, storedMetric{Keys: m.keys, Learned: kept, Forecaster: models})
	}
	plain, err := codec.Marshal(state)
	if err != nil {
		return nil, err
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err = packer.Write(plain)
	err = errors.Join(err, packer.Close())
	return packed.Bytes(), err
}

// Restore loads a checkpoint into the metrics that have no history yet. With ErrSpecChanged it has still loaded the histories and models
// that fit the present spec. With any other error it has loaded nothing.
func (p *Pilot) Restore(checkpoint v1alpha1.ForecastCheckpointSpec) error {
	state, err := decode(checkpoint)
	if err != nil {
		return err
	}
	restored := make([]*metric, len(p.metrics))
	var changed error
	sameWorkload := false
	for i, fresh := range p.metrics {
		m := *fresh
		restored[i] = &m
		if len(m.Record.Total) > 0 {
			continue
		}
		k := slices.IndexFunc(state.Metrics, func(s storedMetric) bool { return s.Keys.History == m.keys.History })
		if k < 0 {
			changed = ErrSpecChanged
			continue
		}
		sameWorkload = true
		m.learned = state.Metrics[k].Learned
		if r := m.Record; !r.WellFormed() || len(r.Total) > 0 && r.Step != p.settings.Step {
			return errors.New("the stored history has the wrong shape")
		}
		if state.Metrics[k].Keys != m.keys {
			changed = ErrSpecChanged
		} else if m.forecaster, err = forecast.Restore(p.settings.Forecast, state.Metrics[k].Forecaster); err != nil {
			return err
		}
		m.doubtStoredBaseline()
	}
	p.metrics = restored
	if sameWorkload {
		p.startup.restore(state.Startup, state.ScaleUps)
	}
	p.advance()
	return changed
}

func decode(checkpoint v1alpha1.ForecastCheckpointSpec) (*stored, error) {
	if checkpoint.FormatVersion > FormatVersion {
		return nil, fmt.Errorf("%w, %d; this operator reads up to %d", ErrNewerFormat, checkpoint.FormatVersion, FormatVersion)
	}
	if checksum(checkpoint.Data) != checkpoint.Checksum {
		return nil, errors.New("the checksum does not match the data")
	}
	unpacker, err := gzip.NewReader(bytes.NewReader(checkpoint.Data))
	if err != nil {
		return nil, err
	}
	plain, err := io.ReadAll(io.LimitReader(unpacker, maxInflatedBytes))
	if err != nil {
		return nil, err
	}
	state := &stored{}
	return state, codec.Unmarshal(plain, state)
}
