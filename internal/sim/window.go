package sim

// ReadyPods returns the pods that are ready in each tick, where they never fail and the youngest go first.
// The first count is ready at once.
func ReadyPods(replicas []int32, startupTicks int) []int32 {
	ready := make([]int32, len(replicas))
	window := newWindowMax(startupTicks + 1)
	for t, n := range replicas {
		ready[t] = window.pushLowest(n)
	}
	return ready
}

// Oracle returns the replicas that have the needed pods ready in each tick, and order none sooner than that takes.
func Oracle(needed []int32, startupTicks int) []int32 {
	replicas := make([]int32, len(needed))
	highest := newWindowMax(startupTicks + 1)
	for t := len(needed) - 1; t >= 0; t-- {
		replicas[t] = highest.push(needed[t])
	}
	return replicas
}

// windowMax is the highest of the last size values, in constant time for each.
type windowMax struct {
	size, pushed int
	// falling[first:] are the values that may yet be the highest.
	falling []indexed
	first   int
}

type indexed struct {
	index int
	value int32
}

func newWindowMax(size int) *windowMax { return &windowMax{size: size} }

func (m *windowMax) push(value int32) int32 {
	for len(m.falling) > m.first && m.falling[len(m.falling)-1].value <= value {
		m.falling = m.falling[:len(m.falling)-1]
	}
	if len(m.falling) == m.first {
		m.falling = m.falling[:0]
		m.first = 0
	}
	m.falling = append(m.falling, indexed{m.pushed, value})
	m.pushed++
	if m.falling[m.first].index < m.pushed-m.size {
		m.first++
	}
	return m.falling[m.first].value
}

// pushLowest makes it the lowest of the values instead. A window takes only one of the two kinds of push.
func (m *windowMax) pushLowest(value int32) int32 { return -m.push(-value) }
