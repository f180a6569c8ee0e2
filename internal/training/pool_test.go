package training

import (
	"context"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
)

// job is a task that takes the given time, on the test's own clock.
type job struct {
	name, tenant string
	work         forecast.Work
	after, takes time.Duration
}

// play returns the jobs in the order in which they began, and when each did.
func play(t *testing.T, cores float64, jobs ...job) (order []string, began map[string]time.Duration) {
	began = map[string]time.Duration{}
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		pool, start := NewPool(cores), time.Now()
		for _, j := range jobs {
			task := Task{Tenant: j.tenant, Work: j.work, Run: func(context.Context) {
				mu.Lock()
				order, began[j.name] = append(order, j.name), time.Since(start)
				mu.Unlock()
				time.Sleep(j.takes)
			}}
			if j.after == 0 {
				pool.Add(task)
			} else {
				time.AfterFunc(j.after, func() { pool.Add(task) })
			}
		}
		ctx, cancel := context.WithTimeout(t.Context(), 24*time.Hour)
		defer cancel()
		if err := pool.Start(ctx); err != nil || pool.Depth() != 0 {
			t.Errorf("%v, with %d left", err, pool.Depth())
		}
	})
	return order, began
}

func TestUrgentWorkGoesFirstAndTenantsTakeTurns(t *testing.T) {
	order, _ := play(t, 1,
		job{"a1", "a", forecast.Audition, 0, time.Hour}, job{"a2", "a", forecast.Audition, 0, time.Hour},
		job{"b1", "b", forecast.Audition, 0, time.Minute}, job{"b2", "b", forecast.Audition, 0, time.Minute},
		job{"refit", "c", forecast.Refit, 0, time.Minute})
	if want := []string{"refit", "a1", "b1", "b2", "a2"}; !slices.Equal(order, want) {
		t.Errorf("got %v, want %v", order, want)
	}
}

func TestAFirstForecastDoesNotWaitForALongTraining(t *testing.T) {
	_, began := play(t, 1, job{"long", "a", forecast.Audition, 0, time.Hour}, job{"first", "b", forecast.FirstFit, time.Minute, time.Second})
	if began["first"] != time.Minute {
		t.Errorf("it began after %v", began["first"])
	}
}

func TestTheBudgetIsKeptOnAverage(t *testing.T) {
	var jobs []job
	for _, name := range []string{"1", "2", "3", "4", "last"} {
		jobs = append(jobs, job{name, "a", forecast.Refit, 0, time.Minute})
	}
	for cores, want := range map[float64]time.Duration{0.25: 16 * time.Minute, 1: 4 * time.Minute, 2: 2 * time.Minute} {
		if _, began := play(t, cores, jobs...); began["last"] != want {
			t.Errorf("with %v cores, the fifth minute of work began after %v", cores, began["last"])
		}
	}
}

func TestOneTenantsUrgentWorkDoesNotKeepAnothersWaiting(t *testing.T) {
	jobs := []job{{"refresh", "b", forecast.Refresh, 0, time.Second}, {"audition", "c", forecast.Audition, 0, time.Second}}
	for range 20 {
		jobs = append(jobs, job{"first", "a", forecast.FirstFit, 0, time.Minute}, job{"refit", "a", forecast.Refit, 0, time.Minute})
	}
	if _, began := play(t, 1, jobs...); max(began["refresh"], began["audition"]) > 3*time.Minute {
		t.Errorf("they began after %v", began)
	}
}
