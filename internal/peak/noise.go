package peak

// noise is the mean size of demand's change within one beat, over three memories.
type noise struct {
	short, medium, long float64
	// beats is how long it has been measured. The newest change is in last.
	beats float64
	last  float64
}

// Memories, in beats.
const shortMemory, mediumMemory, longMemory = 4, 30, 360

const (
	// Until it has been measured, noise is taken for this share of demand, with the weight of assumedBeats.
	assumedNoise, assumedBeats = 0.03, 2
	// A change counts for at most so many times the noise, plus a share of demand: one leap is not noise.
	largestChange, largestShare = 8, 0.01
)

func newNoise(demand float64) noise {
	assumed := assumedNoise * demand
	return noise{short: assumed, medium: assumed, long: assumed, beats: assumedBeats, last: assumed}
}

// observe takes a change at the given level of demand, which stands for so many beats.
func (n *noise) observe(change, level, beats float64) {
	n.last = min(change, largestChange*max(n.medium, n.long)+largestShare*level)
	n.beats += beats
	follow := func(mean *float64, memory float64) {
		*mean += min(1, beats/min(memory, n.beats)) * (n.last - *mean)
	}
	follow(&n.short, shortMemory)
	follow(&n.medium, mediumMemory)
	follow(&n.long, longMemory)
}

func (n *noise) usual() float64 { return (n.medium + n.long) / 2 }
