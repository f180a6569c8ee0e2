package controllers

import (
	"slices"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/fixture"
)

// fight holds a field at 6 for an hour, looking once a second, against a writer that sets it to 2 so long after
// each of our writes. It returns when we wrote, and for how many seconds the field was at 2.
func fight(t *testing.T, f *sharedField, resetAfter time.Duration) (writes []time.Duration, lost int) {
	value := int32(2)
	for elapsed := time.Duration(0); elapsed < time.Hour; elapsed += time.Second {
		if len(writes) > 0 && elapsed-writes[len(writes)-1] >= resetAfter {
			value = 2
		}
		kept, err := f.keep(fixture.Monday.Add(elapsed), interval, fieldWrite{
			found:  value,
			wanted: 6,
			owner:  func() string { return "rival" },
			write: func() error {
				value = 6
				writes = append(writes, elapsed)
				return nil
			},
		})
		if err != nil || kept != (value == 6) {
			t.Fatalf("the field is %d, and kept is %v (%v)", value, kept, err)
		}
		if !kept {
			lost++
		}
	}
	return writes, lost
}

func TestAWriterThatUndoesAtOnceIsNamedAndAnsweredEverMoreSlowly(t *testing.T) {
	var f sharedField
	writes, _ := fight(t, &f, time.Second)
	var want []time.Duration
	for _, seconds := range []time.Duration{0, 1, 2, 32, 92, 212, 452, 692} {
		want = append(want, seconds*time.Second)
	}
	if !slices.Equal(writes[:len(want)], want) || f.overwriter != "rival" || !f.contested(fixture.Monday.Add(time.Hour)) {
		t.Errorf("we wrote at %v, and blame %q", writes, f.overwriter)
	}
	if f.contested(fixture.Monday.Add(2 * time.Hour)) {
		t.Error("the fight is never over")
	}
}

func TestAWriterThatResetsNowAndThenIsAlwaysAnsweredAtOnce(t *testing.T) {
	if writes, lost := fight(t, &sharedField{}, 3*time.Minute); len(writes) != 20 || lost != 0 {
		t.Errorf("%d writes, and %d seconds at the other's count", len(writes), lost)
	}
}

func TestNeitherOurOwnFailureNorAChangeAfterWeLetGoIsAnOverwrite(t *testing.T) {
	var f sharedField
	keep := func(found, wanted int32, err error) {
		_, _ = f.keep(fixture.Monday, interval, fieldWrite{found, wanted, func() string { return "rival" }, func() error { return err }})
	}
	keep(4, 4, nil)
	keep(4, 6, errDown)
	keep(4, 6, nil)
	f.release()
	keep(3, 6, nil)
	if len(f.overwrites) > 0 || f.ours() != 6 {
		t.Errorf("%+v", f)
	}
}
