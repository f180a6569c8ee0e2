package history

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestOneAnswerOfTwoEndsTheWait(t *testing.T) {
	type source struct {
		takes time.Duration
		err   error
	}
	quick := source{takes: 10 * time.Millisecond}
	prompt := source{takes: 100 * time.Millisecond}
	slow := source{takes: time.Second}
	failing := source{takes: 10 * time.Millisecond, err: errors.New("down")}
	hanging := source{takes: 10 * time.Second, err: errors.New("timeout")}
	for name, c := range map[string]struct {
		a, b        source
		first, next time.Duration
	}{
		"both answer":         {quick, prompt, prompt.takes, prompt.takes},
		"one is slow":         {quick, slow, grace, grace},
		"one fails":           {failing, slow, slow.takes, slow.takes},
		"one hangs":           {quick, hanging, grace, quick.takes},
		"the other is slow":   {slow, hanging, slow.takes, slow.takes},
		"the other has ended": {failing, hanging, patience, failing.takes},
		"both hang":           {hanging, hanging, patience, 0},
	} {
		for _, pair := range [][2]source{{c.a, c.b}, {c.b, c.a}} {
			synctest.Test(t, func(t *testing.T) {
				poller := NewPoller(15*time.Second, func(_ context.Context, i int) (int, error) {
					time.Sleep(pair[i].takes)
					return i, pair[i].err
				})
				for _, want := range []time.Duration{c.first, c.next} {
					beat := time.Now()
					AwaitEither(t.Context(), poller.Start(t.Context(), 0, beat), poller.Start(t.Context(), 1, beat))
					if waited := time.Since(beat); waited != want {
						t.Errorf("%s: waited %v, want %v", name, waited, want)
					}
					time.Sleep(30 * time.Second)
				}
			})
		}
	}
}
