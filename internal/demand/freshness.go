package demand

import (
	"iter"
	"time"
)

// Newest returns the time of the newest sample of any pod that counts, or zero.
func (s Selection) Newest(census Census, usage Usage) (newest time.Time) {
	for c := range s.counted(census) {
		samples := usage[c]
		if n := len(samples); n > 0 && samples[n-1].At.After(newest) {
			newest = samples[n-1].At
		}
	}
	return newest
}

// Averaging returns the longest time over which the snapshot averages the usage of a pod that counts.
func (s Selection) Averaging(census Census, snapshot Snapshot) (longest time.Duration) {
	for c := range s.counted(census) {
		longest = max(longest, snapshot[c].Window)
	}
	return longest
}

// counted yields the selected containers of the pods that count.
func (s Selection) counted(census Census) iter.Seq[Container] {
	return func(yield func(Container) bool) {
		var containers []grant
		for _, m := range census.members {
			containers = s.appendContainers(containers[:0], m.pod)
			for _, c := range containers {
				if !yield(Container{Pod: m.pod.Name, Name: c.name}) {
					return
				}
			}
		}
	}
}
