package pilot

import (
	"cmp"
	"time"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/scaling"
)

// Observation is the state of the workload at one moment.
type Observation struct {
	Now time.Time
	// Interval is the time until the next decision, by which pods are ordered early too.
	Interval time.Duration
	// Window is the age at which a sample is stale.
	Window time.Duration
	// Replicas is the count that the workload asks for. Current is the one that is being decided, which differs
	// where that is an HPA's minimum, or another writer has lowered ours.
	Replicas, Current int32
	// OneByOne is set if each pod is created only once the one before is ready.
	OneByOne bool
	Pods     []demand.Pod
	// Inputs has one entry for each metric.
	Inputs []Input
}

// Input is what is known about the present of one metric.
type Input struct {
	// Failed is set if Prometheus has not answered.
	Failed bool
	// Usage is Prometheus's answer for a CPU or Memory metric, and Snapshot that of the metrics API, or nil.
	// They may hold other workloads' containers too.
	Usage    demand.Usage
	Snapshot demand.Snapshot
	// Value is the result of a Query metric, or a gap. LookBack is the longest range in the query.
	Value    float64
	LookBack time.Duration
}

// Outcome is a decision, and what stood in its way.
type Outcome struct {
	scaling.Decision
	// Missing, if not empty, says what data is absent or stale.
	Missing string
	// BadRequests tells of a utilization target that the pods' requests do not define.
	BadRequests error
	// Unreachable names a metric whose target no number of pods would meet.
	Unreachable string
	// Overdue counts the replicas whose pods should have been ready long ago.
	Overdue int32

	situation scaling.Situation
}

// Decide returns the replicas to run now.
func (p *Pilot) Decide(o Observation) Outcome {
	census := p.roster.Update(o.Now, o.Replicas, o.Pods, 2*o.Window)
	p.startup.observe(census, o.OneByOne)
	p.replicas.note(o.Now, p.settings.Step, o.Replicas)

	out := Outcome{
		Overdue: p.startup.scaleUps.Overdue(o.Now, 2*p.Startup()+o.Window),
		situation: scaling.Situation{
			Now:      o.Now,
			Current:  o.Current,
			Serving:  census.Serving,
			Removal:  census.Removal,
			Startup:  p.Startup(),
			OneByOne: o.OneByOne,
			Interval: o.Interval,
		},
	}
	for i, m := range p.metrics {
		if m.spec.ChannelOnly {
			continue
		}
		if err := m.updateTarget(census); err != nil {
			out.BadRequests = err
		}
		if m.reviewBaseline() {
			p.advance()
		}
		reading := m.read(o.Inputs[i], census, demand.Timing{Window: o.Window, Warmup: p.warmup()})
		m.Trial.Resume(max(o.Replicas, o.Current))
		m.take(o.Now, reading)
		state := m.situation(o.Now, reading, o.Current)
		m.lookAhead(&state, reading.Newest, o.Window, out.situation, p.settings)
		if state.Raw.Growth.Stopped() {
			out.Unreachable = m.spec.Name
		}
		out.Missing = cmp.Or(out.Missing, reading.Missing)
		out.situation.Metrics = append(out.situation.Metrics, state)
	}
	out.Decision = p.decider.Decide(p.settings.Policy, out.situation)
	return out
}

// Scaled records that a decision was carried out.
func (p *Pilot) Scaled(at time.Time, from, to int32) {
	p.decider.Scaled(at, from, to)
	p.replicas.note(at, p.settings.Step, to)
}

// Outlook returns the changes to expect after a decision.
func (p *Pilot) Outlook(after Outcome, interval time.Duration) []scaling.Change {
	after.situation.Current = after.Replicas
	return p.decider.Outlook(p.settings.Policy, after.situation, max(interval, p.settings.Step/10))
}
