package scaling

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

// expectedCost sums idle pods and priced shortage over the logistic distribution that worthRunning assumes.
func expectedCost(pods int32, level, distance, risk float64) float64 {
	const points = 20_000
	logit := func(p float64) float64 { return math.Log(p / (1 - p)) }
	cost := 0.0
	for i := range points {
		demand := level + tailOfError*distance*(logit((float64(i)+0.5)/points)-logit(1-risk))
		cost += max(0, float64(pods)-demand) + max(0, demand-float64(pods))*(1-risk)/risk
	}
	return cost / points
}

func TestNoOtherCountHasALowerExpectedCost(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		level := rapid.Float64Range(2, 200).Draw(t, "level")
		distance := rapid.Float64Range(0.01, 20).Draw(t, "distance")
		risk := rapid.Float64Range(0.01, 0.5).Draw(t, "risk")
		pods := worthRunning(level, distance, risk)
		cost := expectedCost(pods, level, distance, risk)
		for _, other := range []int32{pods - 1, pods + 1} {
			if better := expectedCost(other, level, distance, risk); better < cost-0.005 {
				t.Fatalf("%d pods cost %v, and %d cost %v", pods, cost, other, better)
			}
		}
	})
}

func TestKnownDemandGetsAPodOnceItsUsePaysForIt(t *testing.T) {
	for _, c := range []struct {
		demand, risk float64
		want         int32
	}{{3.04, 0.05, 3}, {3.06, 0.05, 4}, {3.4, 0.5, 3}, {3.6, 0.5, 4}, {3.02, 0.001, 4}, {0, 0.05, 0}} {
		if got := worthRunning(c.demand, 0, c.risk); got != c.want {
			t.Errorf("%+v: %d pods", c, got)
		}
	}
}
