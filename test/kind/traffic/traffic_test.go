package traffic

import (
	"testing"
	"time"
)

func TestAWaveRecursBeforeAndAfterItsRise(t *testing.T) {
	rise := time.Date(2026, time.June, 1, 9, 0, 0, 0, time.UTC)
	wave := Wave{Low: 1, High: 3, Period: 10 * time.Minute, Busy: 3 * time.Minute, Rise: rise}
	for _, c := range []struct {
		at, nextRise time.Duration
		cores        float64
	}{
		{at: 0, cores: 3, nextRise: 10 * time.Minute},
		{at: -1, cores: 1, nextRise: 0},
		{at: 3 * time.Minute, cores: 1, nextRise: 10 * time.Minute},
		{at: -18 * time.Minute, cores: 3, nextRise: -10 * time.Minute},
	} {
		at := rise.Add(c.at)
		if wave.Cores(at) != c.cores || wave.NextRise(at).Sub(rise) != c.nextRise {
			t.Errorf("at %v: %v cores, and the next rise at %v", c.at, wave.Cores(at), wave.NextRise(at).Sub(rise))
		}
	}
}
