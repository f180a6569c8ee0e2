// Package elm is the ensemble of extreme learning machines of Kumar, Singh and Buyya (2020): experts with random
// hidden layers are solved by least squares, and a black-hole search weighs their votes.
package elm

import (
	"errors"
	"math/rand/v2"

	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/check"
)

// Sizing is how hidden sizes are spread over the experts.
type Sizing string

// The paper's three schemes: one more unit for each expert, drawn at random, or all the middle size.
const (
	Linear Sizing = "Linear"
	Random Sizing = "Random"
	Fixed  Sizing = "Fixed"
)

// Settings configures the ensemble. Start from Defaults.
type Settings struct {
	Form    predictors.Form `json:"form"`
	Experts int             `json:"experts"`
	// MaxLags, Significance and Differences steer the choice of inputs by autocorrelation.
	MaxLags      int     `json:"maxLags"`
	Significance float64 `json:"significance,string"`
	Differences  int     `json:"differences"`
	Sizing       Sizing  `json:"sizing"`
	MinHidden    int     `json:"minHidden"`
	MaxHidden    int     `json:"maxHidden"`
	// Stars and Rounds size the black-hole search.
	Stars  int `json:"stars"`
	Rounds int `json:"rounds"`
	// Both thresholds are mean squared errors, with demand scaled to [0, 1]. Above RetrainThreshold the
	// experts are drawn again, at most MaxRetrains times. Above ReweightThreshold on the newest data, an
	// earlier model's votes are weighed again.
	RetrainThreshold  float64 `json:"retrainThreshold,string"`
	ReweightThreshold float64 `json:"reweightThreshold,string"`
	MaxRetrains       int     `json:"maxRetrains"`
}

// Defaults returns the default settings.
func Defaults() Settings {
	return Settings{
		Form: predictors.Standard, Experts: 10, MaxLags: 40, Significance: 0.1, Differences: 2,
		Sizing: Linear, MinHidden: 40, MaxHidden: 50, Stars: 20, Rounds: 100,
		RetrainThreshold: 0.007, ReweightThreshold: 0.001, MaxRetrains: 1,
	}
}

// New returns the predictor, or an error that names the settings out of range.
func New(s Settings) (predictors.Predictor, error) {
	return predictor{s}, errors.Join(
		check.Form(s.Form),
		check.Range("experts", s.Experts, 1, 100),
		check.Range("maxLags", s.MaxLags, 1, 100),
		check.Range("significance", s.Significance, 0, 1),
		check.Range("differences", s.Differences, 0, 3),
		check.OneOf("sizing", s.Sizing, Linear, Random, Fixed),
		check.Range("minHidden", s.MinHidden, 1, 128),
		check.Range("maxHidden", s.MaxHidden, 1, 128),
		check.Range("stars", s.Stars, 2, 100),
		check.Range("rounds", s.Rounds, 1, 500),
		check.Range("retrainThreshold", s.RetrainThreshold, 0, 1),
		check.Range("reweightThreshold", s.ReweightThreshold, 0, 1),
		check.Range("maxRetrains", s.MaxRetrains, 0, 5),
	)
}

func (s Settings) hiddenSize(expert int, random *rand.Rand) int {
	smallest := min(s.MinHidden, s.MaxHidden)
	switch s.Sizing {
	case Linear:
		return min(smallest+expert, s.MaxHidden)
	case Random:
		return smallest + random.IntN(s.MaxHidden-smallest+1)
	default:
		return (smallest + s.MaxHidden) / 2
	}
}
