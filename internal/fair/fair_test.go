package fair

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"k8s.io/client-go/util/workqueue"
)

func TestASlowTenantLeavesSlotsForOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gate := NewGate(3, 2)
		start := time.Now()
		var callers sync.WaitGroup
		for range 10 {
			callers.Go(func() { _ = gate.Do(t.Context(), "slow", func() error { time.Sleep(time.Minute); return nil }) })
		}
		synctest.Wait()
		if err := gate.Do(t.Context(), "quick", func() error { return nil }); err != nil || time.Since(start) > 0 {
			t.Errorf("the quick tenant waited %v (%v)", time.Since(start), err)
		}

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := gate.Do(ctx, "slow", func() error { return nil }); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a caller that gave up got %v", err)
		}
		callers.Wait()
		if time.Since(start) != 5*time.Minute || len(gate.tenants) != 0 {
			t.Errorf("the slow tenant took %v, and %d tenants are remembered", time.Since(start), len(gate.tenants))
		}
	})
}

func TestAQueueServesEveryItemOnceAndOthersPastABacklog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		inner := workqueue.NewTypedRateLimitingQueue(workqueue.DefaultTypedControllerRateLimiter[string]())
		queue := NewQueue(inner, 2, func(item string) string { return strings.Split(item, "/")[0] })
		start := time.Now()
		var mu sync.Mutex
		began := map[string][]time.Duration{}
		for range 4 {
			go func() {
				for item, shutdown := queue.Get(); !shutdown; item, shutdown = queue.Get() {
					mu.Lock()
					began[item] = append(began[item], time.Since(start))
					mu.Unlock()
					time.Sleep(time.Minute)
					queue.Done(item)
				}
			}()
		}
		for i := range 20 {
			queue.Add(fmt.Sprint("busy/", i))
		}
		synctest.Wait()
		queue.Add("busy/19") // again, while it is parked
		queue.Add("other/0")
		time.Sleep(time.Hour)
		queue.ShutDown()

		mu.Lock()
		defer mu.Unlock()
		if got := fmt.Sprint(len(began), began["other/0"], len(began["busy/19"]), len(queue.lines)); got != "21 [0s] 1 0" {
			t.Errorf("got %s from %v", got, began)
		}
	})
}

func TestATenantGetsHalfOfABudget(t *testing.T) {
	budget := NewBudget(100)
	for i, c := range []struct {
		tenant       string
		held, wanted int64
		granted      bool
	}{
		{"a", 0, 40, true},
		{"a", 0, 20, false},
		{"a", 40, 50, true},
		{"b", 0, 45, true},
		{"c", 0, 10, false},
		{"c", 0, 0, true},
		{"a", 50, 60, false},
		{"c", 0, 50, true},
	} {
		if budget.Exchange(c.tenant, c.held, c.wanted) != c.granted {
			t.Errorf("exchange %d, %+v, went the other way", i, c)
		}
	}
}
