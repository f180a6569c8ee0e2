package cron

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	robfig "github.com/robfig/cron/v3"
	"pgregory.net/rapid"
)

func parse(t rapid.TB, text, zoneName string) *Expression {
	t.Helper()
	zone, err := time.LoadLocation(zoneName)
	if err != nil {
		t.Fatal(err)
	}
	e, err := Parse(text, zone)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

var newYear = time.Date(2027, time.January, 1, 0, 0, 0, 0, time.UTC)

func TestItFiresWhenTheLibrarySaysSo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var fields []string
		for _, choices := range []string{"0 30 */7 *", "0 2 1-3 23 *", "* ? 1 28-31 */2", "* 3 3,10,11", "* SUN MON-FRI"} {
			fields = append(fields, rapid.SampledFrom(strings.Fields(choices)).Draw(t, "field"))
		}
		text := strings.Join(fields, " ")
		zone := rapid.SampledFrom([]string{"UTC", "Europe/Berlin", "America/New_York", "Asia/Kathmandu"}).Draw(t, "zone")
		e := parse(t, text, zone)
		peer, err := robfig.ParseStandard("CRON_TZ=" + zone + " " + text)
		if err != nil {
			t.Fatal(err)
		}
		for range 20 {
			from := newYear.Add(time.Duration(rapid.Int64Range(0, 365*86400).Draw(t, "second")) * time.Second)
			next := peer.Next(from)
			if e.FiresWithin(from, next.Add(-1)) || !e.FiresWithin(from, next) {
				t.Fatalf("after %v it should first fire at %v", from, next)
			}
		}
	})
}

func TestADayThatTheZoneSkippedEndsNoSearch(t *testing.T) {
	skipped := time.Date(2011, time.December, 29, 0, 0, 0, 0, time.UTC)
	if !parse(t, "0 0 31 12 *", "Pacific/Apia").FiresWithin(skipped, skipped.AddDate(0, 0, 3)) {
		t.Error("the day after does not fire")
	}
	if parse(t, "0 0 30 12 *", "Pacific/Apia").FiresWithin(skipped, skipped.AddDate(0, 0, 3)) {
		t.Error("the skipped day fires")
	}
}

func TestWhatNeverFiresIsSearchedForOnce(t *testing.T) {
	e := parse(t, "0 0 30 2 *", "UTC")
	searches := map[*search]bool{}
	for now := newYear; now.Before(newYear.AddDate(0, 0, 1)); now = now.Add(30 * time.Second) {
		if e.FiresWithin(now.Add(-time.Hour), now) {
			t.Fatal("it fires on February 30")
		}
		searches[e.last.Load()] = true
	}
	if len(searches) != 1 {
		t.Errorf("%d searches", len(searches))
	}
}
