package history

import (
	"context"
	"hash/fnv"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/foresail-dev/foresail/internal/contain"
	"github.com/foresail-dev/foresail/internal/series"
)

// Backoff returns the wait after a run of failures: base doubled for each, up to eight times base, less a
// random part so that clients do not return all at once.
func Backoff(base time.Duration, failures int) time.Duration {
	wait := base << min(failures-1, 3)
	return wait/2 + rand.N(wait/2+1)
}

// Beat returns the start of the present interval for a namespace. Each namespace has a phase of its own: its
// workloads decide together and share one query, while the namespaces spread over the interval.
func Beat(namespace string, now time.Time, interval time.Duration) time.Time {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(namespace)) // a hash never fails
	phase := time.Duration(rand.New(rand.NewPCG(hash.Sum64(), 0)).Int64N(int64(interval)))
	return series.Align(now.Add(-phase), interval).Add(phase)
}

// Poller runs a query at most once for each key and beat, backs off while it fails, and never keeps a caller
// waiting for long. It is safe for concurrent use.
type Poller[K comparable, V any] struct {
	interval time.Duration
	fetch    func(context.Context, K) (V, error)

	mu    sync.Mutex
	polls map[K]*poll[V]
}

type poll[V any] struct {
	beat, started, finished, retryAt time.Time
	running                          chan struct{} // nil when idle; closed when the query returns
	slow                             bool          // the last query outlasted the patience, so nobody waits for this one
	failures                         int
	value                            V
	err                              error
}

// ErrSlow stands in for an answer that has not come.
var ErrSlow = &Error{Reason: "PrometheusTimeout", Summary: "Prometheus is slow to answer; check its load"}

// NewPoller returns a poller whose beats are interval apart. Fetch must bound its own time.
func NewPoller[K comparable, V any](interval time.Duration, fetch func(context.Context, K) (V, error)) *Poller[K, V] {
	return &Poller[K, V]{interval: interval, fetch: fetch, polls: map[K]*poll[V]{}}
}

// Get returns the answer for this beat or, while that is slow to come, a recent one.
func (p *Poller[K, V]) Get(ctx context.Context, key K, beat time.Time) (V, error) {
	p.Start(ctx, key, beat).Await(ctx)
	return p.Last(key)
}

// Last returns the newest answer without waiting, or ErrSlow if there is no recent one.
func (p *Poller[K, V]) Last(key K) (V, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	entry := p.polls[key]
	if entry == nil || entry.err == nil && time.Since(entry.finished) > patience+2*p.interval {
		var none V
		return none, ErrSlow
	}
	return entry.value, entry.err
}

// Start sends the query of this beat, so that a caller with several can wait for them all at once.
func (p *Poller[K, V]) Start(ctx context.Context, key K, beat time.Time) Pending {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	entry := p.polls[key]
	if entry == nil {
		for old, idle := range p.polls {
			if now.Sub(idle.started) > time.Minute+20*p.interval {
				delete(p.polls, old)
			}
		}
		entry = &poll[V]{}
		p.polls[key] = entry
	}
	if entry.running == nil && beat.After(entry.beat) && now.After(entry.retryAt) {
		entry.beat = beat
		entry.started = now
		entry.running = make(chan struct{})
		go p.run(context.WithoutCancel(ctx), key, entry)
	}
	pending := Pending{started: entry.started, done: entry.running, answered: func() bool {
		p.mu.Lock()
		defer p.mu.Unlock()
		return entry.running == nil && entry.err == nil
	}}
	if entry.running == nil || entry.slow {
		pending.done = nothingToAwait
	}
	return pending
}

func (p *Poller[K, V]) run(ctx context.Context, key K, entry *poll[V]) {
	var value V
	err := contain.Panic(func() (err error) {
		value, err = p.fetch(ctx, key)
		return err
	})
	p.mu.Lock()
	defer p.mu.Unlock()
	entry.value, entry.err = value, err
	entry.finished = time.Now()
	entry.slow = entry.finished.Sub(entry.started) > patience
	if err == nil {
		entry.failures = 0
	} else {
		entry.failures++
		entry.retryAt = entry.finished.Add(Backoff(p.interval/2, entry.failures))
	}
	close(entry.running)
	entry.running = nil
}
