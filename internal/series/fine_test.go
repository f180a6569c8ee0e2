package series

import (
	"fmt"
	"testing"
	"time"
)

func TestRefineKeepsTheRowsAndTheGaps(t *testing.T) {
	start := time.Unix(0, 0).UTC()
	rows := Series{Start: start, Step: time.Minute, Values: []float64{1, Gap(), 5, Gap(), Gap(), Gap(), Gap(), 7, 9}}
	steps := rows.Coarsen(3 * time.Minute)
	for _, c := range []struct {
		fine Fine
		tick time.Duration
		n    int
		want string
	}{
		{rows.Rows(), 30 * time.Second, 7, "[1 1 1 1 5 5 NaN]"},
		{rows.Rows(), time.Minute, 10, "[1 1 5 NaN NaN NaN 8 7 9 NaN]"},
		{rows.Rows(), 3 * time.Minute, 3, "[3 NaN 8]"},
		{Fine{}, 90 * time.Second, 5, "[3 3 NaN NaN 8]"},
	} {
		if got := fmt.Sprint(steps.Refine(c.fine, start, c.tick, c.n).Values); got != c.want {
			t.Errorf("in ticks of %v: %s, want %s", c.tick, got, c.want)
		}
	}
}
