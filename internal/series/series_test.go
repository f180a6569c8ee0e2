package series

import (
	"math"
	"slices"
	"testing"
	"time"
)

func TestAlignCountsFromTheUnixEpoch(t *testing.T) {
	for _, step := range []time.Duration{7 * time.Second, 5 * time.Minute, 11 * time.Minute, Week} {
		at := time.Unix(1_790_000_123, 5)
		got := Align(at, step)
		if got.Unix()%int64(step.Seconds()) != 0 || got.After(at) || at.Sub(got) >= step {
			t.Errorf("Align(%v) = %v", step, got)
		}
	}
}

func TestIndexRoundsDownBeforeTheStart(t *testing.T) {
	s := Series{Start: time.Unix(600, 0), Step: time.Minute}
	for seconds, want := range map[int64]int{539: -2, 540: -1, 599: -1, 600: 0, 659: 0, 660: 1} {
		if got := s.Index(time.Unix(seconds, 0)); got != want {
			t.Errorf("Index(%d) = %d, want %d", seconds, got, want)
		}
	}
}

func TestWindowFillsGapsFromThePastOnly(t *testing.T) {
	values, got := []float64{Gap(), 1, math.Inf(1), 3, Gap(), 99}, make([]float64, 6)
	if Window(got, values, 4); !slices.Equal(got, []float64{1, 1, 1, 1, 3, 3}) {
		t.Errorf("got %v", got)
	}
	if Window(got[:1], values, 2); got[0] != 1 {
		t.Errorf("a window that begins in a gap got %v", got[0])
	}
}
