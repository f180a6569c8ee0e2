package demand

import (
	"slices"
	"time"
)

// Census is a workload's pods at one moment.
type Census struct {
	Now time.Time
	// Replicas is the count that the workload asks for.
	Replicas int32
	// Serving counts the pods that are ready.
	Serving int32
	Removal Removal

	members []member
	// earlier holds the recent numbers of serving pods, oldest first.
	earlier []headcount
	// firstArrival is the earliest creation among the pods that the previous census lacked, or zero.
	firstArrival time.Time
}

// member is a pod that counts.
type member struct {
	pod        *Pod
	firstReady time.Time
	// changed is when its readiness last changed.
	changed time.Time
	serving bool
}

type headcount struct {
	// until is the time of the next census, by which the pods may have changed.
	until   time.Time
	serving int32
}

// Counted returns the number of pods that count.
func (c Census) Counted() int32 { return int32(len(c.members)) }

// goneSince returns how many more pods than now served at some time after from.
func (c Census) goneSince(from time.Time) int32 {
	most := c.Serving
	for _, h := range c.earlier {
		if h.until.After(from) {
			most = max(most, h.serving)
		}
	}
	return most - c.Serving
}

// Roster remembers what a pod's status forgets: when it was first ready. The zero value is ready to use.
type Roster struct {
	pods    map[string]*sighting
	earlier []headcount
	latest  headcount
}

// sighting is what is known of one pod.
type sighting struct {
	created, lastSeen time.Time
	// firstReady is zero if it has never been ready.
	firstReady time.Time
	// uncounted is set if, when last seen, it was running and did not count.
	uncounted bool
}

// Update takes the workload's present pods. The census points into them, and is valid until the next update.
// Span is how far back a reading may reach.
func (r *Roster) Update(now time.Time, replicas int32, pods []Pod, span time.Duration) Census {
	census := Census{Now: now, Replicas: replicas, members: make([]member, 0, len(pods))}
	for i := range pods {
		pod := &pods[i]
		if !Alive(pod) {
			continue
		}
		seen, isNew := r.sight(pod, now)
		if isNew && (census.firstArrival.IsZero() || seen.created.Before(census.firstArrival)) {
			census.firstArrival = seen.created
		}
		changed, ready := ReadySince(pod)
		counts := ready || !seen.firstReady.IsZero() && now.Sub(changed) < ReadinessMemory
		seen.uncounted = !counts && pod.Status.StartTime != nil
		if counts {
			census.members = append(census.members, member{pod: pod, firstReady: seen.firstReady, changed: changed, serving: ready})
		}
		if ready {
			census.Serving++
		}
		census.Removal.add(pod, ready)
	}
	census.Removal.replicas = replicas
	census.Removal.lapsed = census.Counted() - census.Serving
	census.earlier = r.noteHeadcount(now, census.Serving, span)
	r.forgetDeparted(now)
	return census
}

func (r *Roster) sight(pod *Pod, now time.Time) (seen *sighting, isNew bool) {
	if r.pods == nil {
		r.pods = map[string]*sighting{}
	}
	seen = r.pods[pod.Name]
	// A StatefulSet gives a new pod the name of an old one.
	isNew = seen == nil || !seen.created.Equal(pod.CreationTimestamp.Time)
	if isNew {
		seen = &sighting{created: pod.CreationTimestamp.Time}
		r.pods[pod.Name] = seen
	}
	seen.lastSeen = now
	if seen.firstReady.IsZero() {
		if since, ready := ReadySince(pod); ready {
			seen.firstReady = since
		} else if lostReadiness(pod) {
			seen.firstReady = pod.Status.StartTime.Time
		}
	}
	return seen, isNew
}

func (r *Roster) noteHeadcount(now time.Time, serving int32, span time.Duration) []headcount {
	if serving != r.latest.serving {
		r.latest.until = now
		r.earlier = append(r.earlier, r.latest)
		r.latest = headcount{serving: serving}
	}
	r.earlier = slices.DeleteFunc(r.earlier, func(h headcount) bool { return now.Sub(h.until) > span })
	return r.earlier
}

// forgetDeparted keeps a pod that did not count for a while, since the steps that it ran in are read again.
func (r *Roster) forgetDeparted(now time.Time) {
	for name, seen := range r.pods {
		absent := now.Sub(seen.lastSeen)
		if absent > 0 && (!seen.uncounted || absent > ReadinessMemory) {
			delete(r.pods, name)
		}
	}
}

// Uncounted names pods that ran and have never been ready. Without kube-state-metrics the history cannot tell.
type Uncounted struct {
	Names []string
	// Since is when the first of them was created. Before that, their names may have been those of other pods.
	Since time.Time
}

// Uncounted returns the pods that have not become ready within the given age, in order of name.
func (r *Roster) Uncounted(age time.Duration) Uncounted {
	var u Uncounted
	for name, seen := range r.pods {
		if !seen.uncounted || !seen.firstReady.IsZero() || seen.lastSeen.Sub(seen.created) < age {
			continue
		}
		u.Names = append(u.Names, name)
		if u.Since.IsZero() || seen.created.Before(u.Since) {
			u.Since = seen.created
		}
	}
	slices.Sort(u.Names)
	return u
}
