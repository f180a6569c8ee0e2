package replay

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/series"
)

func steps(values ...float64) series.Series {
	return series.Series{Start: fixture.Monday, Step: fixture.Step, Values: values}
}

func TestScoresAgreeWithHandArithmetic(t *testing.T) {
	setup := Setup{Demand: steps(1, 3, 10, 12, 8, series.Gap(), 5), TestFrom: 2, Forecast: forecast.Config{Horizon: 1, Quantile: 0.9}}
	var forecasts []*forecast.Forecast
	for _, point := range []float64{11, 11, 99, 99, 99} { // only 12 and 8 have an observed origin
		forecasts = append(forecasts, &forecast.Forecast{Point: []float64{point}, Upper: []float64{point + 0.5}})
	}
	a := score(setup, forecasts)
	for what, pair := range map[string][2]Figure{
		"pairs": {Figure(a.Pairs), 2}, "MAE": {a.MAE, 2}, "RMSE": {a.RMSE, Figure(math.Sqrt(5))}, "MAPE": {a.MAPE, 100 * (1.0/12 + 3.0/8) / 2},
		"R²": {a.R2, 1 - 5.0/4}, "relative MAE": {a.RelativeMAE, 4.0 / 6}, "RMSSE": {a.RMSSE, Figure(math.Sqrt(5.0 / 4))},
		"pinball": {a.Pinball, (0.9*0.5 + 0.1*3.5) / 2}, "coverage": {a.Coverage, 0.5},
	} {
		fixture.Near(t, what, float64(pair[0]), float64(pair[1]), 1e-9)
	}
}

func TestDieboldMarianoKeepsItsSizeUnderOverlapAndFindsARealGain(t *testing.T) {
	random, alarms := rand.New(rand.NewPCG(1, 1)), map[float64]int{}
	for range 200 {
		for _, gain := range []float64{0, 1.5} {
			shocks, differences := make([]float64, 6), make([]float64, 600)
			for i := range differences {
				shocks[i%6] = random.NormFloat64()
				for _, shock := range shocks {
					differences[i] += shock - gain/6
				}
			}
			if z, p := dieboldMariano(differences, 6); p < 0.05 && (gain == 0 || z < 0) {
				alarms[gain]++
			}
		}
	}
	if alarms[0] > 24 || alarms[1.5] < 195 {
		t.Errorf("significant in 200 trials: %v", alarms)
	}
}

func TestPoliciesAndTheirOutcomes(t *testing.T) {
	w := &world{
		Fleet: Fleet{PerPod: 2, Startup: fixture.Step, Min: 1, Max: 9}, demand: steps(4, 4.2, 12, series.Gap(), 4, 4, 40),
		initial: 4, startupSteps: 1, shortagePrice: 19,
	}
	hpa := w.judge("", w.hpa(0.5, fixture.Step))
	if got := fmt.Sprint(hpa.Replicas, hpa.Ready, w.oracle()); got != "[4 4 9 9 9 4 9] [4 4 4 9 9 4 4] [3 6 6 2 2 9 9]" {
		t.Errorf("HPA's replicas and ready pods, and the oracle's replicas: %s", got)
	}
	for what, pair := range map[string][2]float64{
		"replica-hours": {hpa.ReplicaHours, 39.0 / 12}, "unserved": {hpa.ShortHours, 18.0 / 12}, "idle": {hpa.IdleHours, 22.9 / 12},
		"time short": {float64(hpa.TimeShort), 2.0 / 6}, "events": {float64(hpa.ScalingEvents), 3}, "loss": {hpa.Loss, (22.9 + 19*18) / 12},
		"under-provisioning": {float64(hpa.UnderProvisioning), (2.0/6 + 16.0/20) / 6}, "turnaround": {float64(hpa.TurnaroundSeconds), 400},
		"over-provisioning": {float64(hpa.OverProvisioning), (1 + 1.0/3 + 3.5 + 1) / 6},
	} {
		fixture.Near(t, what, pair[0], pair[1], 1e-9)
	}
	if tuned, frontier := w.tuneHPA(hpa); tuned.Loss > hpa.Loss || slices.ContainsFunc(frontier, func(o Outcome) bool { return o.Loss < tuned.Loss }) {
		t.Errorf("the tuned HPA, at %v, is not the best", tuned.Loss)
	}
}

func TestTheVerdictCanGoEitherWay(t *testing.T) {
	for loss, want := range map[float64]string{60: "40% lower than that of the best HPA", 98: "HPA is enough", 200: "50% lower than Foresail's"} {
		if got := verdict(&Simulation{Foresail: Outcome{Loss: loss}, TunedHPA: Outcome{Loss: 100}}, 48*time.Hour); !strings.Contains(got, want) {
			t.Errorf("%v against 100: %s", loss, got)
		}
	}
}
