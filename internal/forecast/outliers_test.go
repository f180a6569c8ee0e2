package forecast

import (
	"slices"
	"testing"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
)

func TestOnlyWhatIsWildBriefAndUnrepeatedIsAnOutlier(t *testing.T) {
	const last = 4*fixture.Day - 1
	for name, c := range map[string]struct {
		usual, value float64
		at           []int
		blanked      bool
	}{
		"one step":              {5, 1e5, []int{700}, true},
		"three steps":           {5, 1e5, []int{700, 701, 702}, true},
		"twice, an hour apart":  {5, 1e5, []int{700, 712}, true},
		"an hourly job":         {5, 100, []int{700, 712, 724}, false},
		"the newest step":       {5, 1e5, []int{last}, true},
		"twice, at odd times":   {5, 1e5, []int{300, 700}, true},
		"a leap that lasts":     {5, 1e5, []int{last - 3, last - 2, last - 1, last}, false},
		"a daily job":           {5, 100, []int{400, 400 + fixture.Day + 1}, false},
		"twice the usual level": {5, 10, []int{700}, false},
		"the only demand":       {0, 10, []int{700}, false},
	} {
		values := slices.Repeat([]float64{c.usual}, last+1)
		for _, i := range c.at {
			values[i] = c.value
		}
		gaps := len(values) - series.Observed(withoutOutliers(fixture.History(values)).Values)
		if want := map[bool]int{true: len(c.at)}[c.blanked]; gaps != want || series.Observed(values) != len(values) {
			t.Errorf("%s: %d gaps, want %d", name, gaps, want)
		}
	}
}
