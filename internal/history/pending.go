package history

import (
	"context"
	"time"
)

// How long, from its start, callers wait for a query before they go on with the previous answer, or with none.
const (
	patience = 2 * time.Second
	// grace applies once another source has answered.
	grace = 500 * time.Millisecond
)

// Pending is a query that a [Poller] has started.
type Pending struct {
	started time.Time
	// done is closed once there is no more reason to wait.
	done     <-chan struct{}
	answered func() bool
}

var nothingToAwait = func() <-chan struct{} {
	closed := make(chan struct{})
	close(closed)
	return closed
}()

// Overdue reports whether the query was started so long ago that an answer should have come.
func (q Pending) Overdue() bool { return time.Since(q.started) >= patience }

// Await returns when the query has ended or is overdue.
func (q Pending) Await(ctx context.Context) { q.awaitFor(ctx, patience) }

func (q Pending) awaitFor(ctx context.Context, limit time.Duration) {
	select {
	case <-q.done:
	case <-time.After(time.Until(q.started.Add(limit))):
	case <-ctx.Done():
	}
}

// AwaitEither waits for two queries of which one answer is enough. It never takes longer than one alone could.
func AwaitEither(ctx context.Context, a, b Pending) {
	var first, other Pending
	select {
	case <-a.done:
		first, other = a, b
	case <-b.done:
		first, other = b, a
	case <-time.After(patience - min(time.Since(a.started), time.Since(b.started))):
		return
	case <-ctx.Done():
		return
	}
	if first.answered() {
		other.awaitFor(ctx, grace)
	} else {
		other.Await(ctx)
	}
}
