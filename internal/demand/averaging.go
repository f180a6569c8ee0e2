package demand

import "time"

// Averaging returns the longest time over which the snapshot averages the usage of a pod that counts.
func (s Selection) Averaging(census Census, snapshot Snapshot) (longest time.Duration) {
	var containers []grant
	for _, m := range census.members {
		containers = s.appendContainers(containers[:0], m.pod)
		for _, c := range containers {
			longest = max(longest, snapshot[Container{Pod: m.pod.Name, Name: c.name}].Window)
		}
	}
	return longest
}
