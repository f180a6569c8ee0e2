package demand

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
)

func TestBaselineIsSeparatedFromLoadOnlyWhereScalingWasSeen(t *testing.T) {
	for _, baseline := range []float64{0, 0.3, 0.6} {
		random := rand.New(rand.NewPCG(1, 1))
		r := NewRecord(now, fixture.Step, 2000)
		for i := range r.Total {
			load := 3 + 2*math.Sin(float64(i)/46)
			pods := math.Ceil(load / (0.8 - baseline)) // an autoscaler makes pods follow the load
			r.Total[i] = float32(load + 0.02*random.NormFloat64() + baseline*pods)
			r.Pods[i] = float32(pods)
		}
		fixture.Near(t, "the baseline without replicas", r.Baseline(), 0, 0)
		for i := range r.Total {
			r.NoteReplicas(r.Time(i), 100)
		}
		fixture.Near(t, "the baseline at fixed replicas", r.Baseline(), 0, 0)
		r.Replicas = r.Pods
		fixture.Near(t, "the baseline", r.Baseline(), baseline, 0.05)
	}
}

func TestMergeKeepsWhatPrometheusHasForgottenOrNeverKnew(t *testing.T) {
	gap := float32(series.Gap())
	record := func(start int, values ...float32) Record {
		return Record{Start: now.Add(time.Duration(start) * time.Minute), Step: time.Minute, Total: values, Pods: values}
	}
	older := record(0, 1, 2, 3, 4)
	older.NoteReplicas(older.Time(3), 7)
	got := older.Merge(record(2, gap, 40, gap, 60, gap), 6)
	if fmt.Sprint(got.Total, got.Replicas) != "[2 3 40 NaN 60 NaN] [NaN NaN 7 NaN NaN NaN]" || !got.Start.Equal(now.Add(time.Minute)) {
		t.Errorf("got %+v", got)
	}
	if trimmed := got.WithoutLateGaps(now); len(trimmed.Total) != 5 || !trimmed.WellFormed() {
		t.Errorf("without late gaps: %+v", trimmed)
	}
}

func TestPodsBeyondTheReplicasChangeTheLoadAsLittleAsTheyCan(t *testing.T) {
	r := Record{
		Start:    now,
		Step:     time.Minute,
		Total:    []float32{4, 8, 12, 3, 5, 6},
		Pods:     []float32{4, 8, 8, 8, 4, 4},
		Replicas: []float32{4, 4, 4, 4, 4, 4},
	}
	if got := fmt.Sprint(r.Load(0, r.Time(1), 6)); got != "[4 6 3 5 6 NaN]" {
		t.Errorf("got %s", got)
	}
}
