package pilot

import (
	"fmt"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
)

const noAnswer = "Prometheus gives no present demand"

// read makes a reading of the input. What cannot be read is unknown, and never zero.
func (m *metric) read(in Input, census demand.Census, timing demand.Timing) demand.Reading {
	if m.spec.Type == v1alpha1.MetricQuery {
		return m.readQuery(in, census)
	}
	selection := Selection(m.spec)
	m.newestSample = selection.Newest(census, in.Usage)
	fromPrometheus := func() demand.Reading {
		if in.Failed {
			return demand.Unknown(noAnswer)
		}
		return selection.Read(census, in.Usage, timing)
	}
	if in.Snapshot == nil {
		return fromPrometheus()
	}
	// One source gives the whole reading: the two measure different times, between which load may have moved.
	fast := selection.Read(census, in.Snapshot, timing)
	if fast.Missing == "" && census.Now.Sub(fast.Newest) <= timing.Window/2 {
		return fast
	}
	if slow := fromPrometheus(); slow.Better(fast) {
		return slow
	}
	return fast
}

func (m *metric) readQuery(in Input, census demand.Census) demand.Reading {
	if in.Failed || series.IsGap(in.Value) {
		// A rate over a window that an outage has half emptied reads too low.
		m.queryFull = census.Now.Add(in.LookBack)
	}
	switch {
	case in.Failed:
		return demand.Unknown(noAnswer)
	case series.IsGap(in.Value):
		return demand.Unknown(fmt.Sprintf("the query of %s gives no number", m.spec.Name))
	}
	reading := demand.Total(in.Value)
	if census.Now.Before(m.queryFull) {
		reading.Settling = "the query's window is not yet full again"
	}
	return reading
}
