// Package training runs the training of many workloads within a CPU budget.
package training

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
)

// Task is one piece of training.
type Task struct {
	// Tenant is who pays for it. The tenant that has used the least goes first, with its most urgent task.
	Tenant string
	Work   forecast.Work
	Run    func(context.Context)
}

func (t Task) cheap() bool { return t.Work <= forecast.Refresh }

// Pool is a fair, prioritised queue. Cheap work has a worker of its own, so a first forecast never waits for a
// network to finish; expensive work starts only when no cheap work precedes it and the budget has been earned back.
type Pool struct {
	cores float64

	mu      sync.Mutex
	queue   []Task
	spent   map[string]time.Duration
	freeAt  [2]time.Time  // when the time used by cheap work, and by all work, has been earned back
	changed chan struct{} // closed and replaced on every change
}

// NewPool returns a pool that uses the given number of cores on average.
func NewPool(cores float64) *Pool {
	return &Pool{cores: cores, spent: map[string]time.Duration{}, changed: make(chan struct{})}
}

// Add queues a task. It never blocks.
func (p *Pool) Add(task Task) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.queue = append(p.queue, task)
	p.notify()
}

// Depth returns the number of tasks that wait.
func (p *Pool) Depth() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.queue)
}

// Start works until ctx ends.
func (p *Pool) Start(ctx context.Context) error {
	var workers sync.WaitGroup
	for i := range 1 + int(math.Ceil(p.cores)) {
		workers.Go(func() { p.work(ctx, i == 0) })
	}
	workers.Wait()
	return nil
}

func (p *Pool) work(ctx context.Context, cheapOnly bool) {
	for ctx.Err() == nil {
		task, wait, changed := p.take(cheapOnly, time.Now())
		if task.Run == nil {
			select {
			case <-ctx.Done():
			case <-changed:
			case <-time.After(wait):
			}
			continue
		}
		started := time.Now()
		task.Run(ctx)
		p.charge(task, started, time.Now())
	}
}

// take removes the next task for a worker, or says how long to wait before asking again.
func (p *Pool) take(cheapOnly bool, now time.Time) (task Task, wait time.Duration, changed <-chan struct{}) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.queue) == 0 {
		clear(p.spent) // nobody is waiting, so nobody is owed
	}
	cheap := p.next(true)
	best, freeAt := cheap, p.freeAt[0]
	if !cheapOnly {
		best, freeAt = p.next(false), p.freeAt[1]
	}
	if best < 0 || !cheapOnly && cheap >= 0 && p.precedes(p.queue[cheap], p.queue[best]) {
		return Task{}, time.Hour, p.changed
	}
	if wait = freeAt.Sub(now); wait > 0 {
		return Task{}, wait, p.changed
	}
	task = p.queue[best]
	p.queue = slices.Delete(p.queue, best, best+1)
	p.notify()
	return task, 0, nil
}

// next returns the index of the cheap or the expensive task that goes first, or -1.
func (p *Pool) next(cheap bool) int {
	best := -1
	for i, t := range p.queue {
		if t.cheap() == cheap && (best < 0 || p.precedes(t, p.queue[best])) {
			best = i
		}
	}
	return best
}

// precedes puts fairness before urgency, so that no tenant's stream of urgent work keeps another's waiting.
func (p *Pool) precedes(a, b Task) bool {
	return cmp.Or(cmp.Compare(p.spent[a.Tenant], p.spent[b.Tenant]), cmp.Compare(a.Work, b.Work)) < 0
}

func (p *Pool) charge(task Task, started, finished time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	used := finished.Sub(started)
	p.spent[task.Tenant] += used
	p.notify()
	for lane := range p.freeAt {
		if lane == 0 && !task.cheap() {
			continue
		}
		if p.freeAt[lane].Before(started) {
			p.freeAt[lane] = started
		}
		p.freeAt[lane] = p.freeAt[lane].Add(time.Duration(float64(used) / p.cores))
	}
}

func (p *Pool) notify() {
	close(p.changed)
	p.changed = make(chan struct{})
}
