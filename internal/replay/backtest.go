package replay

import (
	"context"
	"errors"
	"math"
	"strconv"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/series"
)

// Figure is a score. It is NaN, and null in JSON, where it is undefined.
type Figure float64

// MarshalJSON implements json.Marshaler.
func (f Figure) MarshalJSON() ([]byte, error) {
	if series.IsGap(float64(f)) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(f), 'g', -1, 64), nil
}

// Accuracy scores one predictor over every pair of an observed origin and an observed target.
type Accuracy struct {
	Predictor string `json:"predictor"`
	Training
	Pairs int    `json:"pairs"`
	MAE   Figure `json:"mae"`
	RMSE  Figure `json:"rmse"`
	// MAPE is in percent, over the targets that are not zero.
	MAPE Figure `json:"mape"`
	R2   Figure `json:"r2"`
	// RelativeMAE is over that of repeating the last value.
	RelativeMAE Figure `json:"relativeMAE"`
	// RMSSE is the RMSE over that of one-step changes before the test.
	RMSSE Figure `json:"rmsse"`
	// Pinball and Coverage score the upper bound.
	Pinball  Figure `json:"pinballLoss"`
	Coverage Figure `json:"coverage"`
	// MAEByLead and RelativeMAEByLead begin with one step ahead.
	MAEByLead         []Figure `json:"maeByStepsAhead"`
	RelativeMAEByLead []Figure `json:"relativeMAEByStepsAhead"`
	// DieboldMariano is negative where the predictor beats the last value. PValue is two-sided.
	DieboldMariano Figure `json:"dieboldMariano"`
	PValue         Figure `json:"dieboldMarianoP"`

	// Forecasts has one entry for each step of the test.
	Forecasts []*forecast.Forecast `json:"-"`
}

// Backtest scores the forecasts of the setup's roster, which goes by the given name.
func Backtest(ctx context.Context, name string, s Setup) (*Accuracy, error) {
	forecasts, training, err := s.walk(ctx)
	if err != nil {
		return nil, err
	}
	a := score(s, forecasts)
	if a.Pairs == 0 {
		return nil, errors.New("the test has no two steps with data within the horizon: pass an earlier --test-from")
	}
	a.Predictor, a.Training = name, training
	return a, nil
}

// mean is a running mean, which is NaN while it is empty.
type mean struct{ sum, n float64 }

func (m *mean) add(v float64)  { m.sum, m.n = m.sum+v, m.n+1 }
func (m *mean) value() float64 { return m.sum / m.n }

func score(s Setup, forecasts []*forecast.Forecast) *Accuracy {
	test, horizon, quantile := s.Test(), s.Forecast.Horizon, s.Forecast.Quantile
	var absolute, squared, percent, naive, pinball, covered, level, spread mean
	byLead, naiveByLead := make([]mean, horizon), make([]mean, horizon)
	var advantages []float64
	offset := test.At(series.LastObserved(test.Values)) // keeps the variance's sums small
	for t, f := range forecasts {
		var advantage mean
		for lead := 0; f != nil && lead < horizon; lead++ {
			actual := test.At(t + lead + 1)
			miss, naiveMiss := math.Abs(actual-f.Point[lead]), math.Abs(actual-test.At(t))
			if series.IsGap(naiveMiss) {
				continue
			}
			absolute.add(miss)
			squared.add(miss * miss)
			naive.add(naiveMiss)
			byLead[lead].add(miss)
			naiveByLead[lead].add(naiveMiss)
			advantage.add(miss - naiveMiss)
			level.add(actual - offset)
			spread.add((actual - offset) * (actual - offset))
			if actual != 0 {
				percent.add(100 * miss / actual)
			}
			over := actual - f.Upper[lead]
			pinball.add(max(quantile*over, (quantile-1)*over))
			if covered.add(0); over <= 0 {
				covered.sum++
			}
		}
		if advantage.n > 0 {
			advantages = append(advantages, advantage.value())
		}
	}

	a := &Accuracy{
		Forecasts: forecasts, Pairs: int(absolute.n), MAE: Figure(absolute.value()), RMSE: Figure(math.Sqrt(squared.value())),
		MAPE: Figure(percent.value()), R2: Figure(1 - squared.value()/(spread.value()-level.value()*level.value())),
		RelativeMAE: Figure(absolute.sum / naive.sum), RMSSE: Figure(math.Sqrt(squared.value() / meanSquaredChange(s.Demand.Values[:s.TestFrom]))),
		Pinball: Figure(pinball.value()), Coverage: Figure(covered.value()),
	}
	for lead := range byLead {
		a.MAEByLead = append(a.MAEByLead, Figure(byLead[lead].value()))
		a.RelativeMAEByLead = append(a.RelativeMAEByLead, Figure(byLead[lead].sum/naiveByLead[lead].sum))
	}
	a.DieboldMariano, a.PValue = dieboldMariano(advantages, horizon)
	return a
}

func meanSquaredChange(values []float64) float64 {
	var squares mean
	for i := 1; i < len(values); i++ {
		if change := values[i] - values[i-1]; !series.IsGap(change) {
			squares.add(change * change)
		}
	}
	return squares.value()
}

// dieboldMariano tests whether the differences in loss have a mean of zero. Forecasts that overlap have
// correlated errors, so the variance is Newey and West's, over twice the horizon.
func dieboldMariano(differences []float64, horizon int) (statistic, p Figure) {
	n, lags := len(differences), 2*horizon
	if n <= 2*lags {
		return Figure(math.NaN()), Figure(math.NaN())
	}
	center, variance := stat.Mean(differences, nil), 0.0
	for lag := range lags {
		weight := 2 * (1 - float64(lag)/float64(lags))
		if lag == 0 {
			weight = 1
		}
		for i := lag; i < n; i++ {
			variance += weight * (differences[i] - center) * (differences[i-lag] - center) / float64(n)
		}
	}
	z := center / math.Sqrt(variance/float64(n))
	return Figure(z), Figure(2 * distuv.UnitNormal.Survival(math.Abs(z)))
}
