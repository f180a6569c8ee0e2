package trace

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/foresail-dev/foresail/internal/series"
)

var nulls = map[string]bool{
	"": true, "-": true, "--": true, "–": true, "—": true, "?": true, "null": true, "nil": true, "none": true, "undefined": true,
	"nan": true, "na": true, "n/a": true, "#n/a": true, "#div/0!": true, "no data": true, `\n`: true,
	"inf": true, "+inf": true, "-inf": true, "infinity": true,
}

func isNull(cell string) bool { return len(cell) < 10 && nulls[strings.ToLower(cell)] }

// unit is a suffix's factor, and what it measures if it says so.
type unit struct {
	factor    float64
	dimension string
}

// suffixes are those of Kubernetes quantities and of Grafana's formatted exports.
var suffixes = func() map[string]unit {
	all := map[string]unit{
		"": {1, ""}, "n": {1e-9, ""}, "u": {1e-6, ""}, "µ": {1e-6, ""}, "m": {1e-3, ""},
		"Mil": {1e6, ""}, "Bil": {1e9, ""}, "Tri": {1e12, ""}, "%": {1, "percent"},
		"core": {1, "cores"}, "cores": {1, "cores"}, "mcores": {1e-3, "cores"}, "millicores": {1e-3, "cores"},
		"ns": {1e-9, "seconds"}, "µs": {1e-6, "seconds"}, "ms": {1e-3, "seconds"}, "s": {1, "seconds"}, "bytes": {1, "B"},
	}
	for prefix, factor := range map[string]float64{
		"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12, "P": 1e15,
		"Ki": 1 << 10, "Mi": 1 << 20, "Gi": 1 << 30, "Ti": 1 << 40, "Pi": 1 << 50,
	} {
		for _, dimension := range []string{"", "B", "B/s", "b/s", "Hz", "req/s", "reqps", "rps", "ops", "ops/s", "c/s", "p/s", "io/s"} {
			all[prefix+dimension] = unit{factor, dimension}
		}
	}
	return all
}()

// number is a cell cut into its parts. What its commas and points mean is settled for the whole column.
type number struct {
	digits, exponent string
	unit
}

var (
	numberPattern = regexp.MustCompile(`^([-+]?(?:\d{1,3}(?:[ '’]\d{3})+|\d*)[\d.,]*)([eE][-+]?\d{1,3})? ?([^\d]*)$`)
	numberCleaner = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "−", "-", "μ", "µ")
	groupRemover  = strings.NewReplacer(" ", "", "'", "", "’", "")
	// A number has a decimal point, or a decimal comma, if it fits only one of these.
	withPoint = regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d{2})+,\d{3})(\.\d*)?$`)
	withComma = regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?$`)
)

func splitNumber(cell string) (number, bool) {
	if cell != "" && strings.Trim(cell, "0123456789.") == "" && strings.Count(cell, ".") <= 1 && cell != "." {
		return number{digits: cell, unit: suffixes[""]}, true
	}
	parts := numberPattern.FindStringSubmatch(numberCleaner.Replace(cell))
	if parts == nil || !strings.ContainsAny(parts[1], "0123456789") {
		return number{}, false
	}
	u, known := suffixes[strings.ReplaceAll(parts[3], " ", "")]
	n := number{digits: groupRemover.Replace(parts[1]), exponent: parts[2], unit: u}
	return n, known && (withPoint.MatchString(n.digits) || withComma.MatchString(n.digits))
}

func (n number) value(decimalComma bool) (float64, bool) {
	pattern, digits := withPoint, strings.ReplaceAll(n.digits, ",", "")
	if decimalComma {
		pattern, digits = withComma, strings.ReplaceAll(strings.ReplaceAll(n.digits, ".", ""), ",", ".")
	}
	v, err := strconv.ParseFloat(digits+n.exponent, 64)
	return v * n.factor, err == nil && (digits == n.digits || pattern.MatchString(n.digits))
}

// decimalSign returns "point" or "comma" if the cell can be read in only that way, and else "".
func decimalSign(text string) string {
	n, ok := splitNumber(text)
	switch point, comma := withPoint.MatchString(n.digits), withComma.MatchString(n.digits); {
	case !ok || point == comma:
		return ""
	case point:
		return "point"
	default:
		return "comma"
	}
}

// decimalComma settles what commas and points mean: by the flag, the column, or the rest of the table.
func (r *reader) decimalComma(records []record, column int, l *layout, separator rune) (bool, error) {
	sign := r.Decimal
	var doubtful *cell
	for i := 0; i < len(records) && sign == ""; i++ {
		text := records[i].values[column]
		// 1.234 is a thousand only where semicolons hint at a decimal comma.
		if sign = decimalSign(text); doubtful == nil && (strings.Contains(text, ",") || separator == ';' && strings.Contains(text, ".")) {
			doubtful = &cell{records[i].time.line, text}
		}
	}
	for _, row := range l.sample {
		for i := 0; i < min(len(row.cells), len(l.kinds)) && sign == ""; i++ {
			if l.kinds[i] == numberCell {
				sign = decimalSign(row.cells[i])
			}
		}
	}
	if sign == "" && doubtful != nil {
		return false, doubtful.errorf("may hold a decimal sign or a thousands separator: pass --decimal point or --decimal comma")
	}
	return sign == "comma", nil
}

func (r *reader) readNumbers(samples []sample, records []record, column int, l *layout, separator rune) error {
	decimalComma, err := r.decimalComma(records, column, l, separator)
	if err != nil {
		return err
	}
	dimension, scaled := "", false
	for i, rec := range records {
		c := cell{rec.time.line, rec.values[column]}
		if samples[i].values[column] = series.Gap(); isNull(c.text) {
			continue
		}
		n, ok := splitNumber(c.text)
		if !ok {
			return c.errorf("is not a number, or has an unknown unit: mend the cell, or empty it for a gap")
		}
		if samples[i].values[column], ok = n.value(decimalComma); !ok {
			return c.errorf("does not fit the decimal sign of its column: mend the cell, or pass --decimal")
		}
		if n.dimension != "" && dimension != "" && n.dimension != dimension {
			return c.errorf("is in %s, but earlier rows are in %s", n.dimension, dimension)
		}
		dimension, scaled = max(dimension, n.dimension), scaled || n.factor != 1
	}
	if scaled {
		r.notef("Values with units were converted to base units, so 350m is 0.35 and 1 KiB is 1024.")
	}
	return nil
}
