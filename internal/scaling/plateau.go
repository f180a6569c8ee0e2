package scaling

import (
	"math"

	"github.com/foresail-dev/foresail/internal/demand"
)

// Plateau notices usage per pod that stays the same while the count grows. Such usage is the pods' own. Just under the
// target, it would let every margin call for the next. The zero value is ready to use.
type Plateau struct {
	// perPod is the usage that later readings are compared with, and fewest the lowest count at which it was seen.
	perPod         float64
	fewest, latest int32
}

const (
	// plateauWidth is the share by which usage per pod must change to leave a plateau.
	plateauWidth = 0.02
	// plateauGrowth is the growth, of at least two pods, that would have lowered a real load by clearly more.
	plateauGrowth = 1.08
)

// Observe takes a reading with at least one settled pod.
func (p *Plateau) Observe(r demand.Reading) {
	if p.fewest == 0 || math.Abs(r.Typical-p.perPod) > plateauWidth*p.perPod {
		*p = Plateau{perPod: r.Typical, fewest: r.Settled}
	}
	p.fewest = min(p.fewest, r.Settled)
	p.latest = r.Settled
}

// Reached reports whether pods have been added without effect.
func (p *Plateau) Reached() bool { return p.latest >= max(p.fewest+2, step(p.fewest, plateauGrowth)) }
