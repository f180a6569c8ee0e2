package history

import (
	"fmt"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
)

// expr is a PromQL expression. Each method's result is safe to use as an operand.
type expr string

// over applies a function to the span of a selector that ends ago before the time of evaluation.
func (e expr) over(function string, span, ago time.Duration) expr {
	offset := ""
	if ago > 0 {
		offset = " offset " + series.FormatDuration(ago)
	}
	return expr(fmt.Sprintf("%s(%s[%s]%s)", function, e, series.FormatDuration(span), offset))
}

// seen keeps the series that have a sample in the span.
func (e expr) seen(span, ago time.Duration) expr { return e.over("last_over_time", span, ago) }

// in applies a function or an aggregation, such as "sum by (pod)".
func (e expr) in(function string) expr { return expr(fmt.Sprintf("%s(%s)", function, e)) }

func (e expr) op(operator string, other expr) expr {
	return expr(fmt.Sprintf("(%s %s %s)", e, operator, other))
}

// labelled sets a label on each series in which the label from matches the pattern.
func (e expr) labelled(label, from, pattern string) expr {
	return expr(fmt.Sprintf(`label_replace(%s, %q, "true", %q, %q)`, e, label, from, pattern))
}

// These three treat expressions as sets of pods.

func (e expr) of(pods expr) expr     { return e.op("and on (pod)", pods) }
func (e expr) except(pods expr) expr { return e.op("unless on (pod)", pods) }
func (e expr) or(others expr) expr   { return e.op("or on (pod)", others) }
