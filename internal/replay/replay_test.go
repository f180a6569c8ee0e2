package replay

import (
	"math"
	"math/rand/v2"
	"testing"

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
