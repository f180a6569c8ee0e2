package scaling

import (
	"fmt"
	"time"
)

const (
	// ThrottlingMemory is how long pods are kept clear of a CPU limit that they have hit.
	ThrottlingMemory = 3 * time.Hour
	// ClearOfLimit is the share of Raw.Capacity that they are then kept under: 80% of the limit, where that is 90%.
	ClearOfLimit = 0.8 / 0.9
)

// Raw is what the pods were measured to use, with no estimate in it. Estimates advise, and this has the last word.
type Raw struct {
	// Usage is the most that the pods may be using in all, or a gap.
	Usage float64
	// Target is the usage to aim for in the smallest pod. Zero means unknown.
	Target float64
	// Capacity is the usage at which a pod nears its CPU limit. Zero means that it has none.
	Capacity float64
	// Growth is what a Trial has found about adding pods.
	Growth Growth
	// Unproven is set while the pods being added have not been seen to bring relief.
	Unproven bool
}

// grow bounds the wish of a metric by what adding pods has been seen to do.
func (m Metric) grow(w wish, s Situation, risk float64) wish {
	if m.Raw.Unproven { // a margin would feed on the usage of the pods that it adds
		w = w.atMost(max(s.Current, m.likelyReplicas(s, risk)), "more pods have not lowered "+m.Name+" use per pod")
	}
	g := m.Raw.Growth
	switch {
	case g.State == Throttled && g.Replicas > w.replicas:
		return wish{g.Replicas, fmt.Sprintf("Pods are throttled at their %s limit, which calls for %s", m.Name, pods(g.Replicas))}
	case g.State == Testing && g.Replicas > w.replicas:
		return wish{g.Replicas, fmt.Sprintf("Use of %s stays above its target, and %s are to show whether more pods lower it", m.Name, pods(g.Replicas))}
	case g.State == Undone:
		// A margin on the usage of the pods that were added would keep them. A rise that is forecast may still come.
		return m.unhelped(max(g.Replicas, m.likelyReplicas(s, risk)))
	case g.State == Futile && g.Replicas < w.replicas:
		return m.unhelped(g.Replicas)
	default:
		return m.keepClearOfLimit(w, s.Current)
	}
}

// keepClearOfLimit keeps some of the pods that throttling has added. Back at the limit, the next bit of noise or
// missing pod would order them all again. It orders none itself, since a pod's usage may be its own.
func (m Metric) keepClearOfLimit(w wish, current int32) wish {
	if m.Peak == nil || !(m.ClearOfLimit > 0) {
		return w
	}
	kept := min(current, toReplicas(m.Peak.Keep.Level/m.ClearOfLimit))
	if kept <= w.replicas {
		return w
	}
	return wish{kept, fmt.Sprintf("Pods have lately been throttled, so it keeps %s to stay clear of their %s limit", pods(kept), m.Name)}
}

func (m Metric) unhelped(replicas int32) wish {
	return wish{replicas, fmt.Sprintf("More pods do not lower %s use per pod, so it asks for no more than %s", m.Name, pods(replicas))}
}

// fewest returns the count under which the pods that serve would be above the target of some metric, or throttled,
// and why. It never asks for more pods than there are: it only stops a scale-down.
func (s Situation) fewest() (replicas int32, why string) {
	for _, m := range s.Metrics {
		if needed, reason := m.fewest(s); needed > replicas {
			replicas = needed
			why = reason
		}
	}
	return replicas, why
}

func (m Metric) fewest(s Situation) (replicas int32, why string) {
	if m.Raw.Growth.State == Throttled {
		return s.Current, "pods are throttled"
	}
	perPod := m.Raw.Target
	if m.Raw.Capacity > 0 && m.Raw.Growth.State != Undone {
		perPod = min(perPod, m.Raw.Capacity)
	}
	if !(perPod > 0) {
		return 0, ""
	}
	why = fmt.Sprintf("the measured %s use may be %s, and the smallest pod should serve at most %s", m.Name, m.format(m.Raw.Usage), m.format(perPod))
	needed := min(toReplicas(m.Raw.Usage/perPod), s.Current)
	spare := s.Removal.Spare(needed)
	if spare > 0 {
		why += fmt.Sprintf(", with room for %s not serving", pods(spare))
	}
	return needed + min(spare, s.Current-needed), why
}
