package trace

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// date is a cell cut into its parts.
type date struct {
	year, month, day int
	// open means that month and day may be the other way round: they are the first and the second number.
	open        bool
	clock, zone string
}

const (
	clockPattern = `\d{1,2}[:.h]\d{2}(?:[:.]\d{2}(?:[.,]\d{1,9})?)?(?: ?[ap]\.?m\.?)?`
	zonePattern  = `[a-z]{1,5}|(?:utc|gmt)? ?[-+]\d{1,2}(?::?\d{2})?(?: [a-z]{3,5}| \(.*\))?`
	timeSuffix   = `(?:(?:t|[ _:]|, | at )(` + clockPattern + `) ?(` + zonePattern + `)?)?$`
	weekday      = `^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?`
)

var (
	clockOnly = regexp.MustCompile(`(?i)^` + clockPattern + ` ?(` + zonePattern + `)?$`)
	// Each pattern captures three parts of the date, the clock and the zone. Order gives the parts' meaning;
	// "??" stands for day and month in either order.
	datePatterns = []struct {
		order   string
		pattern *regexp.Regexp
	}{
		{"ymd", regexp.MustCompile(`^(\d{4})[-/.](\d{1,2}|[a-z]{3})[-/.](\d{1,2})` + timeSuffix)},
		{"??y", regexp.MustCompile(weekday + `(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4}|\d{2})` + timeSuffix)},
		{"dmy", regexp.MustCompile(weekday + `(\d{1,2})(?:st|nd|rd|th|\.)?[-/ ]([a-z]{3,9})\.?,?[-/ ](\d{4}|\d{2})` + timeSuffix)},
		{"mdy", regexp.MustCompile(weekday + `([a-z]{3,9})\.? (\d{1,2})(?:st|nd|rd|th)?,? (\d{4})` + timeSuffix)},
		{"ymd", regexp.MustCompile(`^(\d{4})(\d{2})(\d{2})[t _](\d{4}(?:\d{2})?|` + clockPattern + `)(` + zonePattern + `)?$`)},
		{"ymd", regexp.MustCompile(`^((?:19|20)\d{2})(0[1-9]|1[0-2])([0-3]\d)([0-2]\d[0-5]\d[0-5]\d)()$`)},
	}
	// asctime, as date(1) prints it, has the year last.
	asctime      = regexp.MustCompile(weekday + `([a-z]{3} \d{1,2}) (\d{2}:\d{2}:\d{2}(?: [a-z]{3,5})?) (\d{4})$`)
	clockNumbers = regexp.MustCompile(`^(\d{1,2})[:.h]?(\d{2})(?:[:.]?(\d{2})(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)?$`)
	zoneOffset   = regexp.MustCompile(`([-+])(\d{1,2}):?(\d{2})?(?: |$)`)
)

func splitDate(cell string) (date, bool) {
	if len(cell) < 6 || len(cell) > 80 || len(cell) != 14 && strings.Trim(cell, "0123456789.") == "" && strings.Count(cell, ".") < 2 {
		return date{}, false
	}
	if t, err := time.Parse(time.RFC3339, cell); err == nil && cell[len(cell)-1] == 'Z' { // the common case, quickly
		return date{year: t.Year(), month: int(t.Month()), day: t.Day(), clock: cell[11 : len(cell)-1], zone: "z"}, true
	}
	text := asctime.ReplaceAllString(strings.ToLower(strings.Join(strings.Fields(cell), " ")), "$1 $3 $2")
	for _, p := range datePatterns {
		parts := p.pattern.FindStringSubmatch(text)
		if parts == nil {
			continue
		}
		d := date{open: p.order == "??y", clock: parts[4], zone: parts[5]}
		order := strings.Replace(p.order, "??", "md", 1)
		part := func(letter byte) string { return parts[1+strings.IndexByte(order, letter)] }
		d.year, d.month, d.day = atoi(part('y')), monthNumber(part('m')), atoi(part('d'))
		if len(part('y')) == 2 { // 1970 to 2069
			d.year = 1970 + (d.year+30)%100
		}
		return d, d.month > 0
	}
	return date{}, false
}

// atoi reads what a pattern has shown to be digits, or nothing.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func monthNumber(text string) int {
	for m := time.January; m <= time.December; m++ {
		if len(text) >= 3 && strings.HasPrefix(strings.ToLower(m.String()), text) {
			return int(m)
		}
	}
	return atoi(text)
}

// resolve returns the moment that d names, and false if there is none, such as on February 30.
func (d date) resolve(dayFirst bool, zone *time.Location) (time.Time, bool) {
	if d.open && dayFirst {
		d.month, d.day = d.day, d.month
	}
	var hour, minute, second, nanos int
	if d.clock != "" {
		parts := clockNumbers.FindStringSubmatch(d.clock)
		if parts == nil {
			return time.Time{}, false
		}
		hour, minute, second, nanos = atoi(parts[1]), atoi(parts[2]), atoi(parts[3]), atoi((parts[4] + "000000000")[:9])
		if parts[5] != "" && hour <= 12 {
			hour = hour%12 + map[string]int{"p": 12}[parts[5]]
		}
	}
	midday := time.Date(d.year, time.Month(d.month), d.day, 12, 0, 0, 0, time.UTC)
	valid := int(midday.Month()) == d.month && midday.Day() == d.day && hour*60+minute <= 24*60 && minute < 60 && second <= 60
	return time.Date(d.year, time.Month(d.month), d.day, hour, minute, second, nanos, zone), valid
}

// location returns the zone that d names, or nil if it names none, or only by an abbreviation.
func (d date) location() *time.Location {
	if d.zone == "z" || d.zone == "utc" || d.zone == "gmt" {
		return time.UTC
	}
	parts := zoneOffset.FindStringSubmatch(d.zone)
	if parts == nil {
		return nil
	}
	seconds := atoi(parts[2])*3600 + atoi(parts[3])*60
	if parts[1] == "-" {
		seconds = -seconds
	}
	return time.FixedZone("", seconds)
}
