package fair

import (
	"slices"
	"sync"

	"k8s.io/client-go/util/workqueue"
)

// Queue is a work queue that hands out only a share of each tenant's items at a time. The others are parked, and
// go to the back of the queue one by one as those are done.
type Queue[T comparable] struct {
	workqueue.TypedRateLimitingInterface[T]
	tenantOf func(T) string
	share    int

	mu    sync.Mutex
	lines map[string]*line[T]
}

// line is one tenant's items.
type line[T comparable] struct {
	// admitted have a place: they are being worked on, or are on their way back through the queue.
	admitted, parked []T
}

// NewQueue wraps a queue.
func NewQueue[T comparable](queue workqueue.TypedRateLimitingInterface[T], share int, tenantOf func(T) string) *Queue[T] {
	return &Queue[T]{TypedRateLimitingInterface: queue, tenantOf: tenantOf, share: share, lines: map[string]*line[T]{}}
}

// Get blocks until there is an item whose tenant has a place for it.
func (q *Queue[T]) Get() (item T, shutdown bool) {
	for {
		item, shutdown = q.TypedRateLimitingInterface.Get()
		if shutdown || q.admit(item) {
			return item, shutdown
		}
		q.TypedRateLimitingInterface.Done(item)
	}
}

func (q *Queue[T]) admit(item T) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	tenant := q.tenantOf(item)
	if q.lines[tenant] == nil {
		q.lines[tenant] = &line[T]{}
	}
	switch l := q.lines[tenant]; {
	case slices.Contains(l.admitted, item):
		return true
	case len(l.admitted) < q.share:
		l.admitted = append(l.admitted, item)
		return true
	case !slices.Contains(l.parked, item):
		l.parked = append(l.parked, item)
	}
	return false
}

// Done gives an item's place to the tenant's next.
func (q *Queue[T]) Done(item T) {
	q.mu.Lock()
	defer q.mu.Unlock()
	tenant := q.tenantOf(item)
	l := q.lines[tenant]
	l.admitted = slices.DeleteFunc(l.admitted, func(other T) bool { return other == item })
	if len(l.parked) > 0 {
		next := l.parked[0]
		l.parked = l.parked[1:]
		l.admitted = append(l.admitted, next)
		q.Add(next)
	}
	if len(l.admitted) == 0 {
		delete(q.lines, tenant)
	}
	q.TypedRateLimitingInterface.Done(item)
}
