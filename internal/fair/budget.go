package fair

import "sync"

// Budget shares out an amount, such as of memory. One tenant may hold up to half of it.
type Budget struct {
	mu       sync.Mutex
	total    int64
	used     int64
	byTenant map[string]int64
}

// NewBudget returns a budget of which nothing is held.
func NewBudget(total int64) *Budget { return &Budget{total: total, byTenant: map[string]int64{}} }

// Exchange gives back what a caller held, and reports whether it may hold wanted instead. If not, it holds nothing.
func (b *Budget) Exchange(tenant string, held, wanted int64) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.add(tenant, -held)
	if b.used+wanted > b.total || b.byTenant[tenant]+wanted > b.total/2 {
		return false
	}
	b.add(tenant, wanted)
	return true
}

func (b *Budget) add(tenant string, amount int64) {
	b.used += amount
	b.byTenant[tenant] += amount
	if b.byTenant[tenant] == 0 {
		delete(b.byTenant, tenant)
	}
}
