package sim

import (
	"context"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
)

// History answers the operator's queries for the steps in [from, to), from what the cluster's store can see.
type History func(ctx context.Context, c *Cluster, past demand.Past, from, to time.Time, step time.Duration) (demand.Record, error)

// OwnHistory is what package history's PromQL gives on a Prometheus that has kube-state-metrics.
func OwnHistory(_ context.Context, c *Cluster, past demand.Past, from, to time.Time, step time.Duration) (demand.Record, error) {
	record := demand.NewRecord(from, step, int(to.Sub(from)/step))
	for i := range record.Total {
		q := stepQuery{Past: past, store: &c.store, visible: c.store.Visible(c.now), end: record.Time(i + 1), step: step, window: c.timing.Window}
		if total, pods := q.evaluate(); pods > 0 {
			record.Total[i] = float32(total)
			record.Pods[i] = float32(pods)
		}
	}
	return record, nil
}

// stepQuery is the evaluation of one step.
type stepQuery struct {
	demand.Past
	store        *Store
	visible, end time.Time
	step, window time.Duration
}

// podStep is what a step's samples say of one pod.
type podStep struct {
	usage, pace float64
	// samples counts those of its readiness in the step, and readySamples those in which it was ready.
	samples, readySamples float64
	// These say whether it has usage in the step, and samples at its start, its end, and its warm-up before either.
	measured, atStart, atEnd, warm bool
	// These say whether it counted when the step began and ended, and whether it still exists.
	countedBefore, counted, exists bool
}

func (q stepQuery) span() time.Duration { return max(q.step, q.window) }

// samples returns those in the span that ends ago before the step does.
func (q stepQuery) samples(s *Series, span, ago time.Duration) []demand.Sample {
	to := q.end.Add(-ago)
	if to.After(q.visible) {
		return s.Between(to.Add(-span), q.visible)
	}
	return s.Between(to.Add(-span), to)
}

func (q stepQuery) evaluate() (total, pods float64) {
	steps, wholeStep := q.gather()
	cpu := q.Resource == corev1.ResourceCPU
	present := func(p *podStep) bool { return p.atEnd && p.counted && p.exists }
	settled := func(p *podStep) bool {
		if cpu {
			return p.countedBefore && p.warm
		}
		return present(p) && p.warm
	}

	var pace, paced float64
	var atStart, atEnd bool
	for _, p := range steps {
		atStart = atStart || p.atStart
		atEnd = atEnd || p.atEnd
		if settled(p) && (p.measured || !cpu) {
			total += p.usage
			pace += p.pace
			paced++
		}
	}
	if cpu && !atStart || !atEnd || paced == 0 {
		return series.Gap(), 0
	}
	for _, p := range steps {
		switch {
		case settled(p) && cpu:
			pods += p.samples / wholeStep
		case settled(p):
			pods++
		case cpu:
			total += min(p.usage, pace/paced*p.readySamples/wholeStep)
			pods += p.readySamples / wholeStep
		case present(p):
			total += min(p.usage, pace/paced)
			pods++
		}
	}
	return total, pods
}

// gather returns the pods in a fixed order, and the number of samples in a whole step.
func (q stepQuery) gather() (steps []*podStep, wholeStep float64) {
	byName := map[string]*podStep{}
	begin := q.end.Add(-q.span())
	for _, s := range q.store.series {
		if !s.Ended.IsZero() && s.Ended.Before(begin.Add(-q.Warmup-q.window)) {
			continue
		}
		p := byName[s.Pod]
		if p == nil {
			p = &podStep{warm: q.Warmup == 0}
			byName[s.Pod] = p
			steps = append(steps, p)
		}
		if s.Container == "" {
			q.addReadiness(p, s)
			wholeStep = max(wholeStep, p.samples)
		} else if q.Container == "" || s.Container == q.Container {
			q.addContainer(p, s)
		}
	}
	return steps, wholeStep
}

func (q stepQuery) addReadiness(p *podStep, s *Series) {
	inStep := q.samples(s, q.span(), 0)
	if len(inStep) == 0 {
		return
	}
	p.samples = max(p.samples, float64(len(inStep)))
	p.readySamples = max(p.readySamples, sum(inStep))
	p.countedBefore = p.countedBefore || sum(q.samples(s, demand.ReadinessMemory, q.span())) > 0
	p.counted = p.counted || sum(q.samples(s, demand.ReadinessMemory, 0)) > 0
	// A deletion shows at the next scrape, which is over once the load has a newer sample than the pod.
	scrapes := q.samples(&q.store.load, q.window, 0)
	p.exists = p.exists || len(scrapes) == 0 || !scrapes[len(scrapes)-1].At.After(inStep[len(inStep)-1].At)
}

func (q stepQuery) addContainer(p *podStep, s *Series) {
	newest := q.samples(s, q.window, 0)
	p.atEnd = p.atEnd || len(newest) > 0
	p.atStart = p.atStart || len(q.samples(s, q.window, max(q.step-q.window/2, time.Second))) > 0
	if q.Resource != corev1.ResourceCPU {
		p.warm = p.warm || len(q.samples(s, q.window, q.Warmup)) > 0
		if len(newest) > 0 && !q.wasReplaced(s) {
			p.usage += newest[len(newest)-1].Value
			p.pace = p.usage
		}
		return
	}
	p.warm = p.warm || len(q.samples(s, q.window, q.span()+q.Warmup)) > 0
	if inStep := q.samples(s, q.span(), 0); len(inStep) > 1 {
		p.measured = true
		p.usage += rate(inStep, q.end, q.span())
		if !q.wasReplaced(s) {
			p.pace += slope(inStep)
		}
	}
}

// wasReplaced reports whether a later instance of the container has samples in the step.
func (q stepQuery) wasReplaced(s *Series) bool {
	if s.Ended.IsZero() {
		return false
	}
	for _, other := range q.store.series {
		if other.Instance > s.Instance && other.Pod == s.Pod && other.Container == s.Container && len(q.samples(other, q.span(), 0)) > 0 {
			return true
		}
	}
	return false
}

func sum(samples []demand.Sample) (total float64) {
	for _, s := range samples {
		total += s.Value
	}
	return total
}

func slope(samples []demand.Sample) float64 {
	first, last := samples[0], samples[len(samples)-1]
	return (last.Value - first.Value) / last.At.Sub(first.At).Seconds()
}

// rate is PromQL's. It extends the samples to the window's edges where they come close, and otherwise by half of
// their spacing, but not to before the counter was zero.
func rate(samples []demand.Sample, end time.Time, span time.Duration) float64 {
	first, last := samples[0], samples[len(samples)-1]
	sampled := last.At.Sub(first.At).Seconds()
	spacing := sampled / float64(len(samples)-1)
	reach := func(gap time.Duration) float64 {
		if gap.Seconds() >= 1.1*spacing {
			return spacing / 2
		}
		return gap.Seconds()
	}
	perSecond := slope(samples)
	if perSecond == 0 {
		return 0
	}
	before := min(reach(first.At.Sub(end.Add(-span))), first.Value/perSecond)
	return perSecond * (before + sampled + reach(end.Sub(last.At))) / span.Seconds()
}

// lookBack is how long Prometheus takes a sample for the present value of its series.
const lookBack = 5 * time.Minute

// loadAt returns the load as a query for the given time sees it at now, or a gap.
func (s *Store) loadAt(at, now time.Time) float64 {
	to := at
	if visible := s.Visible(now); visible.Before(to) {
		to = visible
	}
	samples := s.load.Between(at.Add(-lookBack), to)
	if len(samples) == 0 {
		return series.Gap()
	}
	return samples[len(samples)-1].Value
}
