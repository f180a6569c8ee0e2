// Package fair shares workers between tenants, so that one with much or slow work cannot take them all.
package fair

import (
	"context"
	"sync"

	"golang.org/x/sync/semaphore"
)

// Gate lets a number of callers in at a time, and a smaller number of each tenant's. No more than that share of a
// tenant's callers stand in the common line, so tenants take turns.
type Gate struct {
	slots *semaphore.Weighted
	share int64

	mu      sync.Mutex
	tenants map[string]*tenantSlots
}

type tenantSlots struct {
	*semaphore.Weighted
	callers int
}

// NewGate returns a gate with the given slots, of which one tenant may hold share.
func NewGate(slots, share int64) *Gate {
	return &Gate{slots: semaphore.NewWeighted(slots), share: share, tenants: map[string]*tenantSlots{}}
}

// Do runs work once it is the tenant's turn. It returns the context's error if that ends first.
func (g *Gate) Do(ctx context.Context, tenant string, work func() error) error {
	own := g.join(tenant)
	defer g.leave(tenant)
	for _, slots := range []*semaphore.Weighted{own.Weighted, g.slots} {
		if err := slots.Acquire(ctx, 1); err != nil {
			return err
		}
		defer slots.Release(1)
	}
	return work()
}

func (g *Gate) join(tenant string) *tenantSlots {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.tenants[tenant] == nil {
		g.tenants[tenant] = &tenantSlots{Weighted: semaphore.NewWeighted(g.share)}
	}
	g.tenants[tenant].callers++
	return g.tenants[tenant]
}

func (g *Gate) leave(tenant string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.tenants[tenant].callers--
	if g.tenants[tenant].callers == 0 {
		delete(g.tenants, tenant)
	}
}
