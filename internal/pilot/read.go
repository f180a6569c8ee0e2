package pilot

import (
	"fmt"
	"sync"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
)

const noAnswer = "Prometheus gives no present demand"

// read makes a reading of the input. What cannot be read is unknown, and never zero.
func (m *metric) read(in Input, census demand.Census, timing demand.Timing) demand.Reading {
	m.sensing = Sensing{}
	if m.spec.Type == v1alpha1.MetricQuery {
		return m.readQuery(in, census)
	}
	selection := Selection(m.spec)
	m.newestSample = selection.Newest(census, in.Usage)
	fromPrometheus := sync.OnceValue(func() demand.Reading {
		if in.Failed {
			return demand.Unknown(noAnswer)
		}
		return selection.Read(census, in.Usage, timing)
	})
	if in.Snapshot == nil {
		return m.chosen(FromPrometheus, fromPrometheus())
	}
	// One source gives the whole reading: the two measure different times, between which load may have moved.
	fast := readSnapshot(selection, census, in.Snapshot, timing)
	if fast.Missing == "" && !in.Failed && census.Now.Sub(m.newestSample) > timing.Window {
		m.sensing.Unscraped = fromPrometheus().Missing
	}
	if fast.Missing == "" && census.Now.Sub(fast.Newest) <= timing.Window/2 {
		return m.chosen(FromMetricsAPI, fast)
	}
	if slow := fromPrometheus(); slow.Better(fast) {
		return m.chosen(FromPrometheus, slow)
	}
	return m.chosen(FromMetricsAPI, fast)
}

// chosen notes the source of the reading that is used.
func (m *metric) chosen(source Source, r demand.Reading) demand.Reading {
	if r.Measured > 0 {
		m.sensing.Source = source
	}
	return r
}

// readSnapshot doubts long averages. prometheus-adapter serves PromQL's rate over minutes under the time of the
// request: that lags behind a rise, and looks fresh while an outage makes it read too low.
func readSnapshot(selection demand.Selection, census demand.Census, snapshot demand.Snapshot, timing demand.Timing) demand.Reading {
	r := selection.Read(census, snapshot, timing)
	if span := selection.Averaging(census, snapshot); r.Missing == "" && span >= timing.Window {
		r.Missing = fmt.Sprintf("the metrics API averages %s over as much as %v", selection.Resource, span.Round(time.Second))
	}
	return r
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
	m.sensing.Source = FromPrometheus
	reading := demand.Total(in.Value)
	if census.Now.Before(m.queryFull) {
		reading.Settling = "the query's window is not yet full again"
	}
	return reading
}
