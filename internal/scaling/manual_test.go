package scaling

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/peak"
	"github.com/foresail-dev/foresail/internal/units"
)

func TestTheManualsWorkedExampleHolds(t *testing.T) {
	page, err := os.ReadFile("../../docs/deciding.md")
	if err != nil {
		t.Fatal(err)
	}
	now := noon.Add(-3 * time.Hour)
	decide := func(current int32, present float64) Decision {
		bounds := &peak.Bounds{
			Order: peak.Bound{Until: now.Add(135 * time.Second), Level: 6.4, Error: 0.75},
			Keep:  peak.Bound{Until: now.Add(255 * time.Second), Level: 6.9, Error: 0.75},
			Mean:  5.8,
			Floor: 5.8,
		}
		metric := Metric{Name: "cpu", PerPod: 0.5, Present: present, Peak: bounds, Format: units.For("cpu")}
		return new(Decider).Decide(Policy{Min: 1, Max: 50, Quantile: 0.95}, Situation{Now: now, Current: current, Metrics: []Metric{metric}})
	}
	for current, want := range map[int32]int32{12: 13, 13: 13, 14: 14, 17: 14} {
		got := decide(current, 5.6)
		if got.Replicas != want || !strings.Contains(string(page), "`"+got.Reason+"`") {
			t.Errorf("from %d pods: %+v", current, got)
		}
	}
	if got := decide(12, 7.3); got.Replicas != 15 {
		t.Error(got.Reason)
	}

	row := "| Expected use |"
	for pod := int32(12); pod <= 14; pod++ {
		// One more pod costs one, and saves 20 for each part of it that is used.
		saved := expectedCost(pod-1, 12.8, 1.5, 0.05) - expectedCost(pod, 12.8, 1.5, 0.05)
		row += fmt.Sprintf(" %.0f%% |", 100*(1+saved)/20)
	}
	if !strings.Contains(string(page), row) {
		t.Errorf("the page lacks %q", row)
	}
}
