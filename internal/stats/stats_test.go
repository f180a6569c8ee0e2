package stats

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestQuantileAgreesWithSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Map(rapid.IntRange(-9, 9), func(n int) float64 { return float64(n) }), 1, 60).Draw(t, "values")
		q := rapid.Float64Range(0, 1).Draw(t, "q")
		sorted := slices.Sorted(slices.Values(values))
		whole, part := math.Modf(q * float64(len(values)-1))
		want := sorted[int(whole)]*(1-part) + sorted[min(int(whole)+1, len(values)-1)]*part
		if got := Quantile(values, q); math.Abs(got-want) > 1e-9 {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestTrimmedMeanOutvotesOneInThree(t *testing.T) {
	if got := TrimmedMean([]float64{1000, 4, 5}); got != 5 {
		t.Errorf("got %v", got)
	}
	if got := TrimmedMean(nil); !math.IsNaN(got) {
		t.Errorf("nothing gives %v", got)
	}
}
