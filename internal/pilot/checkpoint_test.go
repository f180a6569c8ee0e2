package pilot_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/checkpoint"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/series"
)

func checkpointOf(t testing.TB, p *pilot.Pilot) v1alpha1.ForecastCheckpointSpec {
	t.Helper()
	saved, err := p.Checkpoint(fixture.Monday)
	if err != nil {
		t.Fatal(err)
	}
	return saved
}

func TestACheckpointResumesExactlyAndWithoutTraining(t *testing.T) {
	t.Parallel()
	const fields = "predictor: {type: Auto}"
	p, resumed := withHistory(t, fields, fixture.Example(21*fixture.Day).Values), newPilot(t, fields)
	saved := checkpointOf(t, p)
	if err := resumed.Restore(saved); err != nil {
		t.Fatal(err)
	}
	got, want := resumed.Views()[0], p.Views()[0]
	if !reflect.DeepEqual(got.Forecast.Upper, want.Forecast.Upper) || got.Health.InUse() != want.Health.InUse() || resumed.Due() != forecast.NoWork {
		t.Errorf("resumed with %v, want %v", got, want)
	}
	if t.Logf("%d bytes for %s", len(saved.Data), want.Health.InUse()); len(saved.Data) > 110_000 { // 150 KB in base64
		t.Error("the checkpoint is too large")
	}
}

func TestTheLargestHistoryStillFits(t *testing.T) {
	t.Parallel()
	p := newPilot(t, `{forecast: {step: 1m, history: 28d}, metrics: [{type: CPU}, {type: Memory}, {type: CPU, container: a}, {type: CPU, container: b}]}`)
	var chunks []demand.Record
	for range p.Settings().Metrics {
		record := demand.NewRecord(fixture.Monday, p.Settings().Step, p.Settings().HistorySteps)
		for i := range record.Total {
			record.Total[i], record.Pods[i] = rand.Float32(), float32(rand.IntN(5000))
		}
		chunks = append(chunks, record)
	}
	p.Ingest(chunks)
	if size := len(checkpointOf(t, p).Data); size*4/3 > 890_000 || size < checkpoint.MaxBytes/2 {
		t.Errorf("%d bytes", size)
	}
}

func TestWhatCannotBeRestoredSaysWhy(t *testing.T) {
	good := checkpointOf(t, withHistory(t, "{}", fixture.Example(400).Values))
	flipped, cut, newer := *good.DeepCopy(), *good.DeepCopy(), *good.DeepCopy()
	flipped.Data[100]++
	cut.Data = cut.Data[:500]
	cut.Checksum, newer.FormatVersion = checkpoint.Checksum(cut.Data), checkpoint.FormatVersion+1
	for name, c := range map[string]struct {
		saved   v1alpha1.ForecastCheckpointSpec
		fields  string
		is      error
		history int
	}{
		"a flipped bit":     {flipped, "{}", nil, 0},
		"cut short":         {cut, "{}", nil, 0},
		"a newer format":    {newer, "{}", checkpoint.ErrNewerFormat, 0},
		"another step":      {good, "forecast: {step: 1m}", pilot.ErrSpecChanged, 0},
		"another predictor": {good, "predictor: {type: LastValue}", pilot.ErrSpecChanged, 400},
	} {
		p := newPilot(t, c.fields)
		err := p.Restore(c.saved)
		if v := p.Views()[0]; err == nil || c.is != nil && !errors.Is(err, c.is) || v.Forecast != nil || v.Health.Observed != c.history {
			t.Errorf("%s: %v, with %d steps", name, err, v.Health.Observed)
		}
	}
	if err := newPilot(t, "{minReplicas: 3, mode: Observe, metrics: [{type: CPU, targetUtilization: 50}]}").Restore(good); err != nil {
		t.Errorf("a change that does not touch the forecast: %v", err)
	}
}

func TestWeeksAccumulateWherePrometheusKeepsADay(t *testing.T) {
	t.Parallel()
	// Only Mondays have a busy morning. The operator restarts every day, and can load only the last 24 hours.
	value := func(i int) float32 {
		if i/fixture.Day%7 == 0 && i%fixture.Day >= 96 && i%fixture.Day < 144 {
			return 30
		}
		return 10 + float32(i*i%7)/10
	}
	var p *pilot.Pilot
	for last := 95; last <= 21*fixture.Day+95; last += fixture.Day {
		next := newPilot(t, "forecast: {history: 4w}")
		if p != nil {
			if err := next.Restore(checkpointOf(t, p)); err != nil {
				t.Fatal(err)
			}
		}
		first := max(0, last-fixture.Day)
		chunk := demand.NewRecord(fixture.Monday.Add(time.Duration(first)*fixture.Step), fixture.Step, last-first)
		for i := range chunk.Total {
			chunk.Total[i], chunk.Pods[i] = value(first+i), 3
		}
		p = next
		p.Ingest([]demand.Record{chunk})
		trainAll(t, p)
	}
	if v := p.Views()[0]; v.History < 3*series.Week || v.Forecast.Point[4] < 20 {
		t.Errorf("with %v of history, Monday morning is forecast as %.0f", v.History, v.Forecast.Point)
	}
}

var writeGolden = flag.Bool("write-golden", false, "write the golden checkpoints of the present format, if they do not exist")

// golden is a checkpoint that a release wrote, and what it forecast.
type golden struct {
	Spec         string
	Checkpoint   v1alpha1.ForecastCheckpointSpec
	InUse        string
	Point, Upper []float64
}

func readGolden(t testing.TB, path string) (g golden) {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, errors.Join(err, yaml.Unmarshal(text, &g)))
	return g
}

var goldenSpecs = map[string]string{
	"auto":          "{predictor: {type: Auto}, metrics: [{type: CPU}]}",
	"elm":           "predictor: {type: ELMEnsemble, elmEnsemble: {experts: 2}}",
	"elm-paper":     "predictor: {type: ELMEnsemble, elmEnsemble: {experts: 2, form: Paper}}",
	"attentionlstm": "predictor: {type: AttentionLSTM, attentionLSTM: {hidden: 4, layers: 2}}",
	"dwtbigru":      "predictor: {type: DWTBiGRU, dwtBiGRU: {hidden: 2, form: Paper}}",
	"wetformer":     "{predictor: {type: WETformer, wetformer: {width: 4, window: 8}}, metrics: [{type: CPU}, {type: Memory}]}",
	"loaddynamics":  "predictor: {type: LoadDynamics, loadDynamics: {trials: 2, maxCells: 4}}",
}

// The golden files are never rewritten: they stand for what users have stored.
func TestGoldenCheckpointsOfEveryFormatStillOpen(t *testing.T) {
	if *writeGolden {
		writeMissingGoldens(t)
	}
	for version := 1; version <= checkpoint.FormatVersion; version++ {
		paths, _ := filepath.Glob(fmt.Sprintf("testdata/v%d/*.yaml", version))
		if len(paths) == 0 {
			t.Errorf("format %d has no golden checkpoints", version)
		}
		for _, path := range paths {
			want := readGolden(t, path)
			p := newPilot(t, want.Spec)
			if err := p.Restore(want.Checkpoint); err != nil || p.Due() != forecast.NoWork || p.Views()[0].Health.InUse() != want.InUse {
				t.Fatalf("%s: %v, with %v due", path, err, p.Due())
			}
			for i, got := 0, p.Views()[0].Forecast; i < len(want.Point); i++ { // processors round differently
				fixture.Near(t, path+": the point", got.Point[i], want.Point[i], 1e-3)
				fixture.Near(t, path+": the bound", got.Upper[i], want.Upper[i], 1e-3)
			}
		}
	}
}

func writeMissingGoldens(t *testing.T) {
	for name, fields := range goldenSpecs {
		path := fmt.Sprintf("testdata/v%d/%s.yaml", checkpoint.FormatVersion, name)
		if _, err := os.Stat(path); err == nil {
			continue
		}
		values := fixture.Example(map[bool]int{false: 3, true: 16}[name == "auto"] * fixture.Day).Values
		values[len(values)-5] = series.Gap()
		p := withHistory(t, fields, values)
		v := p.Views()[0]
		text, err := yaml.Marshal(golden{fields, checkpointOf(t, p), v.Health.InUse(), v.Forecast.Point, v.Forecast.Upper})
		if err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, text, 0o644)); err != nil {
			t.Fatal(err)
		}
	}
}
