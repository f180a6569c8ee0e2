package kind

import (
	"context"
	"time"
)

// Moment is one look at a Deployment.
type Moment struct {
	At              time.Time
	Replicas, Ready int32
}

// Timeline is moments in order.
type Timeline []Moment

// Watch looks at the site twice a second until the given time.
func (s *Site) Watch(ctx context.Context, until time.Time) (Timeline, error) {
	var timeline Timeline
	for {
		moment, err := s.Look(ctx)
		if err != nil {
			return nil, err
		}
		timeline = append(timeline, moment)
		if !moment.At.Before(until) {
			return timeline, nil
		}
		time.Sleep(min(time.Second/2, time.Until(until)))
	}
}

// Last returns the newest moment.
func (t Timeline) Last() Moment { return t[len(t)-1] }

// Fewest returns the lowest of each count.
func (t Timeline) Fewest() Moment {
	fewest := t[0]
	for _, moment := range t {
		fewest.Replicas = min(fewest.Replicas, moment.Replicas)
		fewest.Ready = min(fewest.Ready, moment.Ready)
	}
	return fewest
}

// ReplicaSeconds counts a pod from its order.
func (t Timeline) ReplicaSeconds() float64 {
	var sum float64
	for i, next := range t[1:] {
		sum += float64(t[i].Replicas) * next.At.Sub(t[i].At).Seconds()
	}
	return sum
}

// PodStarts adds up the rises of the replicas.
func (t Timeline) PodStarts() int {
	var starts int32
	for i, next := range t[1:] {
		starts += max(0, next.Replicas-t[i].Replicas)
	}
	return int(starts)
}
