package spec

import (
	"errors"
	"fmt"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/cron"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
)

func (p *parser) duration(field string, text v1alpha1.Duration, fallback time.Duration) time.Duration {
	if text == "" {
		return fallback
	}
	d, err := series.ParseDuration(string(text))
	if p.note(field, err); err != nil {
		return fallback
	}
	return d
}

func (p *parser) zone(field string, name v1alpha1.TimeZone, fallback *time.Location) *time.Location {
	if name == "" {
		return fallback
	}
	zone, err := time.LoadLocation(string(name))
	if p.note(field, err); err != nil {
		return fallback
	}
	return zone
}

// ParseTime reads an RFC 3339 time, or a date with or without a time of day on the clock of zone.
func ParseTime(text string, zone *time.Location) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.ParseInLocation(layout, text, zone); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a time such as 2027-11-26T08:00:00Z", text)
}

func (p *parser) timeRange(field string, start, end v1alpha1.LocalTime, zone *time.Location) series.Range {
	from, startErr := ParseTime(string(start), zone)
	to, endErr := ParseTime(string(end), zone)
	p.note(field+".start", startErr)
	p.note(field+".end", endErr)
	if startErr == nil && endErr == nil && !to.After(from) {
		p.note(field+".end", errors.New("must be after start"))
	}
	return series.Range{Start: from, End: to}
}

func (p *parser) schedule(field string, s v1alpha1.Schedule, zone *time.Location) scaling.Schedule {
	out := scaling.Schedule{Name: s.Name, Min: s.MinReplicas, Max: s.MaxReplicas}
	zone = p.zone(field+".timeZone", s.TimeZone, zone)
	if s.Cron == "" {
		out.Dates = p.timeRange(field, s.Start, s.End, zone)
		return out
	}
	var err error
	out.Duration = p.duration(field+".duration", s.Duration, 0)
	out.Cron, err = cron.Parse(s.Cron, zone)
	p.note(field+".cron", err)
	return out
}
