package pilot_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/checkpoint"
	"github.com/foresail-dev/foresail/internal/codec"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheHistoryOpensWhateverBecomesOfTheModels(t *testing.T) {
	want := readGolden(t, "testdata/v1/elm.yaml")
	for name, c := range map[string]struct {
		spoil func(*checkpoint.Forecaster) any
		inUse string
		due   forecast.Work
	}{
		"one model is garbage":   {func(f *checkpoint.Forecaster) any { f.Models[2] = []byte("?"); return f }, "Seasonal", forecast.Audition},
		"one model is unknown":   {func(f *checkpoint.Forecaster) any { f.Names[2] = "Oracle"; return f }, "Seasonal", forecast.Audition},
		"the first is garbage":   {func(f *checkpoint.Forecaster) any { f.Models[0] = nil; return f }, "", forecast.FirstFit},
		"the calibration is cut": {func(f *checkpoint.Forecaster) any { f.Card.Bound.Gain = nil; return f }, "", forecast.FirstFit},
		"it is of another type":  {func(*checkpoint.Forecaster) any { return "models" }, "", forecast.FirstFit},
	} {
		state, err := checkpoint.Unpack(want.Checkpoint)
		must(t, err)
		var models checkpoint.Forecaster
		must(t, codec.Unmarshal(state.Metrics[0].Forecaster, &models))
		state.Metrics[0].Forecaster, err = codec.Marshal(c.spoil(&models))
		must(t, err)
		spoiled, err := checkpoint.Pack(state, fixture.Monday)
		must(t, err)

		p := newPilot(t, want.Spec)
		err = p.Restore(spoiled)
		h := p.Views()[0].Health
		if !errors.Is(err, pilot.ErrModelLost) || h.Observed != 3*fixture.Day-1 || h.InUse() != c.inUse || p.Due() != c.due {
			t.Errorf("%s: %v, with %+v and %v due", name, err, h, p.Due())
		}
	}
}

func TestWhatASpecWouldLoseIsNoticedAndComesBack(t *testing.T) {
	const whole = "{predictor: {type: LastValue}, metrics: [{type: CPU}, {type: Memory}]}"
	for _, mistake := range []string{
		"{predictor: {type: LastValue}, metrics: [{type: CPU}, {type: Memory}], forecast: {history: 21h}}",
		"{predictor: {type: LastValue}, metrics: [{type: CPU}]}",
	} {
		p := withHistory(t, whole, fixture.Example(900).Values)
		aside := checkpointOf(t, p)
		if err := newPilot(t, mistake).Restore(aside); !errors.Is(err, pilot.ErrSpecChanged) || p.Fits(simtest.Settings(t, mistake)) {
			t.Errorf("%s goes unnoticed (%v)", mistake, err)
		}
		p.Reconfigure(simtest.Settings(t, mistake))
		aside = pilot.Accumulate(checkpointOf(t, p), aside) // as at a second mistake
		p.Reconfigure(simtest.Settings(t, whole))
		must(t, p.Restore(aside))
		for _, v := range p.Views() {
			if v.Health.Observed != 900 {
				t.Errorf("after %s, %s has %d steps", mistake, v.Name, v.Health.Observed)
			}
		}
	}
}

func TestAnOlderChunkFillsTheHistoryAndKeepsItsEnd(t *testing.T) {
	p := newPilot(t, "{}")
	for _, first := range []int{200, 100, 0} {
		chunk := demand.NewRecord(fixture.Monday, fixture.Step, 300).Slice(first, first+100)
		copy(chunk.Total, slices.Repeat([]float32{1}, 100))
		p.Ingest([]demand.Record{chunk})
	}
	if v := p.Views()[0]; v.Health.Observed != 300 || v.Recent.End().Sub(fixture.Monday) != 300*fixture.Step {
		t.Errorf("%d steps up to %v", v.Health.Observed, v.Recent.End())
	}
}

// This test is not parallel, since it counts what the process allocates.
func TestNetworksTooLargeToStoreAreNotEncodedFirst(t *testing.T) {
	const fields = "predictor: {type: DWTBiGRU, dwtBiGRU: {hidden: 128, epochs: 1, window: 4}}"
	p := withHistory(t, fields, fixture.Example(300).Values)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	saved := checkpointOf(t, p)
	runtime.ReadMemStats(&after)
	if used, held := after.TotalAlloc-before.TotalAlloc, pilot.Footprint(p.Settings()); used > 3<<20 || held < 6<<20 {
		t.Errorf("a checkpoint took %d bytes, of a pilot said to hold %d", used, held)
	}

	resumed := newPilot(t, fields)
	must(t, resumed.Restore(saved))
	if h := resumed.Views()[0].Health; h.InUse() != "Seasonal" || h.Observed != 300 || resumed.Due() != forecast.Audition {
		t.Errorf("%+v, with %v due", h, resumed.Due())
	}
}

// FuzzRestore changes the bytes under the checksum and the compression, which would otherwise stop nearly all.
func FuzzRestore(f *testing.F) {
	paths, _ := filepath.Glob("testdata/v1/*.yaml")
	var specs []string
	for i, path := range paths {
		want := readGolden(f, path)
		specs = append(specs, want.Spec)
		f.Add(uint8(i), shortened(f, want.Checkpoint))
	}
	f.Fuzz(func(t *testing.T, which uint8, plain []byte) {
		var packed bytes.Buffer
		packer, _ := gzip.NewWriterLevel(&packed, gzip.NoCompression)
		_, err := packer.Write(plain)
		must(t, errors.Join(err, packer.Close()))
		saved := v1alpha1.ForecastCheckpointSpec{FormatVersion: 1, Checksum: checkpoint.Checksum(packed.Bytes()), Data: packed.Bytes()}

		p := newPilot(t, specs[int(which)%len(specs)])
		_ = p.Restore(saved) // whatever it has taken must be fit for use
		next := demand.NewRecord(p.Views()[0].Recent.End(), fixture.Step, 1)
		next.Total[0] = 1
		p.Ingest([]demand.Record{next})
		inputs := make([]pilot.Input, len(p.Settings().Metrics))
		outcome := p.Decide(pilot.Observation{Now: next.End(), Interval: minute, Window: minute, Replicas: 3, Current: 3, Inputs: inputs})
		if policy := p.Settings().Policy; outcome.Replicas < 3 || outcome.Replicas > policy.Max {
			t.Errorf("with no readings, 3 replicas become %d", outcome.Replicas)
		}
		p.Outlook(outcome, minute)
		p.Views()[0].Status()
		p.Due()
	})
}

// shortened returns a checkpoint's plain bytes with little history, so that most changes hit its structure.
func shortened(t testing.TB, saved v1alpha1.ForecastCheckpointSpec) []byte {
	state, err := checkpoint.Unpack(saved)
	must(t, err)
	for i := range state.Metrics {
		record := &state.Metrics[i].Learned.Record
		*record = checkpoint.Record(demand.Record(*record).Tail(forecast.MinSteps))
	}
	plain, err := codec.Marshal(state)
	must(t, err)
	return plain
}
