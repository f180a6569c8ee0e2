package history

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/prometheus/prometheus/promql/parser"

	"github.com/foresail-dev/foresail/internal/series"
)

// Bounds on a tenant's query, so that one object cannot make Prometheus read or compute without end.
const (
	maxLookBack       = series.Day
	maxSubqueryPoints = 360
	// maxSubqueryReading bounds a range within a subquery, times the subquery's points.
	maxSubqueryReading = 30 * series.Day
	maxSelectors       = 16
	// Each of these functions can multiply the length of a label by the number of its parts.
	maxRelabels, maxLabelParts = 2, 8
)

// defaultSubqueryStep is the shortest that a server is commonly set to use where a subquery names none.
const defaultSubqueryStep = 15 * time.Second

// checkCost returns the first bound that a query breaks.
func checkCost(expr parser.Expr) (refusal error) {
	selectors, relabels := 0, 0
	parser.Inspect(expr, func(node parser.Node, path []parser.Node) error {
		switch n := node.(type) {
		case *parser.VectorSelector:
			selectors++
			if selectors > maxSelectors {
				refusal = fmt.Errorf("the query has more than %d selectors", maxSelectors)
			}
		case *parser.MatrixSelector, *parser.SubqueryExpr:
			refusal = checkRange(node, enclosingSubquery(path))
		case *parser.Call:
			if !strings.HasPrefix(n.Func.Name, "label_") {
				break
			}
			relabels++
			if parts := len(n.Args) - 3 + strings.Count(n.String(), "$"); relabels > maxRelabels || parts > maxLabelParts {
				refusal = fmt.Errorf("the query may have %d label functions, of up to %d parts", maxRelabels, maxLabelParts)
			}
		}
		return refusal
	})
	return refusal
}

func enclosingSubquery(path []parser.Node) *parser.SubqueryExpr {
	for _, parent := range path {
		if subquery, ok := parent.(*parser.SubqueryExpr); ok {
			return subquery
		}
	}
	return nil
}

func checkRange(node parser.Node, within *parser.SubqueryExpr) error {
	subquery, _ := node.(*parser.SubqueryExpr)
	length := rangeSeconds(node)
	switch {
	case !(length > 0) || !(points(subquery) > 0):
		return errors.New("each range and step in the query must have a fixed length above zero")
	case length > maxLookBack.Seconds():
		return errors.New("a range in the query is longer than 1d")
	case points(subquery) > maxSubqueryPoints:
		return fmt.Errorf("a subquery has more than %d points; give it a longer step", maxSubqueryPoints)
	case subquery != nil && within != nil:
		return errors.New("subqueries must not be nested")
	case length*points(within) > maxSubqueryReading.Seconds():
		return fmt.Errorf("the ranges that a subquery reads add up to more than %s", series.FormatDuration(maxSubqueryReading))
	default:
		return nil
	}
}

// points returns how often a subquery evaluates its expression, and 1 for none.
func points(subquery *parser.SubqueryExpr) float64 {
	if subquery == nil {
		return 1
	}
	step := seconds(subquery.Step, subquery.StepExpr)
	if step == 0 && subquery.StepExpr == nil {
		step = defaultSubqueryStep.Seconds()
	}
	return rangeSeconds(subquery) / step
}

// rangeSeconds returns the length of a node's range, or zero if it has none.
func rangeSeconds(node parser.Node) float64 {
	switch n := node.(type) {
	case *parser.MatrixSelector:
		return seconds(n.Range, n.RangeExpr)
	case *parser.SubqueryExpr:
		return seconds(n.Range, n.RangeExpr)
	default:
		return 0
	}
}

// seconds returns a duration that the query gives either plainly or as arithmetic.
func seconds(plain time.Duration, computed *parser.DurationExpr) float64 {
	if computed == nil {
		return plain.Seconds()
	}
	return evaluate(computed)
}

// evaluate returns NaN for all but sums, differences, products and quotients of numbers.
func evaluate(expr parser.Expr) float64 {
	switch e := expr.(type) {
	case nil: // the left side of a sign
		return 0
	case *parser.NumberLiteral:
		return e.Val
	case *parser.DurationExpr:
		left, right := evaluate(e.LHS), evaluate(e.RHS)
		switch e.Op {
		case parser.ADD:
			return left + right
		case parser.SUB:
			return left - right
		case parser.MUL:
			return left * right
		case parser.DIV:
			return left / right
		}
	}
	return math.NaN()
}
