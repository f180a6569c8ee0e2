package neural

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/foresail-dev/foresail/internal/features"
	"github.com/foresail-dev/foresail/internal/nn"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/internal/check"
	"github.com/foresail-dev/foresail/predictors/internal/linear"
	"github.com/foresail-dev/foresail/predictors/internal/scale"
)

const (
	minExamples = 200
	// maxExamples and maxTargets bound an epoch's work, and the examples' memory, whatever the history.
	maxExamples, maxTargets = 6000, 72_000
)

// Examples is a history cut into windows and their targets, oldest first.
type Examples struct {
	encoding *encoding
	shape    Shape
	step     time.Duration
	all      []example
}

type example struct {
	at                          time.Time
	past, known, target, weight []float32 // a target that is a gap has no weight
}

// Examples prepares a task. A network with a shorter window than the design's can learn from them too.
func (d Design) Examples(ctx context.Context, task predictors.Task, previous *Model, random *rand.Rand) (*Examples, error) {
	if err := check.Task(task); err != nil {
		return nil, err
	}
	history, e := task.History, &encoding{Horizon: task.Horizon, Span: min(task.Horizon, d.MaxSpan)}
	limit := min(maxExamples, maxTargets/e.Span)
	steps, err := features.TrainingOrigins(history, minExamples, limit, random)
	if err != nil {
		return nil, err
	}
	channels, scaling := [][]float64{history.Values}, d.PaperScale
	if d.Multivariate {
		channels = append(channels, history.Related...)
	}
	var frame *features.Frame
	if d.Form == predictors.Standard {
		if e.Skip, _, err = linear.Fit(ctx, task, random); err != nil {
			return nil, err
		}
		frame, scaling = e.Skip.Stage.Frame(history), scale.ZScore
	}
	for _, channel := range channels {
		e.Scales = append(e.Scales, scaling(channel))
	}
	if previous != nil && len(previous.Encoding.Scales) == len(e.Scales) {
		e.Scales = previous.Encoding.Scales // the weights to start from expect these
	}

	data, v := &Examples{encoding: e, shape: e.shape(d.Window), step: history.Step}, e.newView(d.Window)
	for _, t := range steps {
		ex := data.blank(history.Start.Add(time.Duration(t) * history.Step))
		if frame == nil {
			v.moveTo(history, t, nil)
			v.paperExample(ex, history.Values[t+1:])
		} else {
			v.moveTo(history, t, new(frame.Origin(t)))
			v.standardExample(ex, e.Span*random.IntN((e.Horizon+e.Span-1)/e.Span))
		}
		data.all = append(data.all, ex)
	}
	return data, nil
}

func (d *Examples) blank(at time.Time) example {
	s := d.shape
	return example{
		at: at, past: make([]float32, s.Window*s.Channels), known: make([]float32, s.Span*s.Known),
		target: make([]float32, s.Span), weight: make([]float32, s.Span),
	}
}

func (v *view) paperExample(ex example, future []float64) {
	v.past(ex.past, 0)
	for i, value := range future[:min(len(future), v.Span)] {
		if !series.IsGap(value) {
			ex.target[i], ex.weight[i] = v.Scales[0].Apply(value), 1
		}
	}
}

// standardExample is the pass that begins done steps after the origin. The skip stands in for earlier passes.
func (v *view) standardExample(ex example, done int) {
	for i := range done {
		v.ahead()[i] = v.origin.Value(v.known(ex.known[:features.Width], i+1))
	}
	v.past(ex.past, done)
	for i := range ex.target {
		lead := done + i + 1
		miss := v.origin.Change(lead) - v.known(ex.known[i*features.Width:][:features.Width], lead)
		if lead <= v.Horizon && !series.IsGap(miss) {
			ex.target[i], ex.weight[i] = float32(miss), float32(v.origin.Weight())
		}
	}
}

// Split says which examples to learn from, and which to stop by.
type Split struct{ training, validation []int }

// SplitByTime validates on the newest share of the examples.
func (d *Examples) SplitByTime(share float64) Split {
	return d.split(func(i int) bool { return float64(i) >= (1-share)*float64(len(d.all)) })
}

// SplitByBlocks validates on every seventh block of 50 steps. So the newest history is learned from too, and
// since blocks go by the clock, a later warm start validates on what is still unseen.
func (d *Examples) SplitByBlocks() Split {
	s := d.split(func(i int) bool { return d.all[i].at.UnixMilli()/(50*d.step.Milliseconds())%7 == 0 })
	if len(s.validation) < len(d.all)/14 || len(s.training) < len(d.all)/2 {
		return d.SplitByTime(0.2)
	}
	return s
}

func (d *Examples) split(validates func(i int) bool) (s Split) {
	for i := range d.all {
		if validates(i) {
			s.validation = append(s.validation, i)
		} else {
			s.training = append(s.training, i)
		}
	}
	return s
}

// batch gathers examples, of which it takes the last window steps.
func (d *Examples) batch(g *nn.Graph, indices []int, window int) (b Batch, target, weight *nn.Tensor) {
	s, n := d.shape, len(indices)
	b = Batch{Size: n, Past: g.Input(window*n, s.Channels)}
	target, weight = g.Input(s.Span*n, 1), g.Input(s.Span*n, 1)
	if s.Known > 0 {
		b.Known = g.Input(s.Span*n, s.Known)
	}
	for k, index := range indices {
		ex := &d.all[index]
		for t := range window {
			copy(b.Past.Row(t*n+k), ex.past[(s.Window-window+t)*s.Channels:])
		}
		for t := range s.Span {
			if target.Data[t*n+k], weight.Data[t*n+k] = ex.target[t], ex.weight[t]; b.Known != nil {
				copy(b.Known.Row(t*n+k), ex.known[t*s.Known:])
			}
		}
	}
	return b, target, weight
}

func (d *Examples) weight(indices []int) float32 {
	sum := float32(1e-9)
	for _, index := range indices {
		for _, w := range d.all[index].weight {
			sum += w
		}
	}
	return sum
}
