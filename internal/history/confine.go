package history

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/promql/parser"
)

// Bounds on a tenant's query, so that one object cannot make Prometheus read or compute without end.
const (
	maxLookBack       = 24 * time.Hour
	maxSubqueryPoints = 360
	maxSelectors      = 16
	// Each of these functions can multiply the length of a label by the number of its parts.
	maxRelabels, maxLabelParts = 2, 8
)

type matcherList []*labels.Matcher

func parseMatchers(text string) (matcherList, error) {
	if text = strings.Trim(text, "{} "); text == "" {
		return nil, nil
	}
	return parser.NewParser(parser.Options{}).ParseMetricSelector("{" + text + "}")
}

// String returns the matchers, each after a comma.
func (l matcherList) String() string {
	var text strings.Builder
	for _, m := range l {
		text.WriteString("," + m.String())
	}
	return text.String()
}

// Confine returns query with the administrator's matchers and, unless namespace is empty, a matcher for that
// namespace added to every selector. Matchers are ANDed, so whatever else a selector says can only narrow it.
func (c *Client) Confine(query, namespace string) (string, error) {
	expr, err := parser.NewParser(parser.Options{}).ParseExpr(query)
	if err != nil {
		return "", fmt.Errorf("the query is not valid PromQL: %w", err)
	}
	if kind := expr.Type(); kind != parser.ValueTypeVector && kind != parser.ValueTypeScalar {
		return "", fmt.Errorf("the query gives a %s, but must give one value at a time", parser.DocumentedType(kind))
	}
	selectors, relabels := 0, 0
	var refusal error
	parser.Inspect(expr, func(node parser.Node, path []parser.Node) error {
		selector, isSelector := node.(*parser.VectorSelector)
		if isSelector {
			selectors++
			selector.LabelMatchers = append(selector.LabelMatchers, c.matchers...)
		}
		if namespace == "" {
			return nil
		}
		if isSelector {
			selector.LabelMatchers = append(selector.LabelMatchers, labels.MustNewMatcher(labels.MatchEqual, "namespace", namespace))
		}
		if refusal = checkCost(node, path); selectors > maxSelectors {
			refusal = fmt.Errorf("the query has more than %d selectors", maxSelectors)
		}
		if call, isCall := node.(*parser.Call); isCall && strings.HasPrefix(call.Func.Name, "label_") {
			if relabels++; relabels > maxRelabels || len(call.Args)-3+strings.Count(call.String(), "$") > maxLabelParts {
				refusal = fmt.Errorf("the query may have %d label functions, of up to %d parts", maxRelabels, maxLabelParts)
			}
		}
		return refusal
	})
	if refusal != nil {
		return "", refusal
	}
	return expr.String(), nil
}

// LookBack returns how far back the ranges of a valid query reach.
func LookBack(query string) (longest time.Duration) {
	if expr, err := parser.NewParser(parser.Options{}).ParseExpr(query); err == nil {
		parser.Inspect(expr, func(node parser.Node, _ []parser.Node) error {
			switch n := node.(type) {
			case *parser.MatrixSelector:
				longest = max(longest, n.Range)
			case *parser.SubqueryExpr:
				longest = max(longest, n.Range)
			}
			return nil
		})
	}
	return longest
}

func checkCost(node parser.Node, path []parser.Node) error {
	switch n := node.(type) {
	case *parser.MatrixSelector:
		if n.Range > maxLookBack {
			return errors.New("a range in the query is longer than 1d")
		}
	case *parser.SubqueryExpr:
		if n.Range > maxLookBack || n.Step > 0 && n.Range/n.Step > maxSubqueryPoints {
			return fmt.Errorf("a subquery is longer than 1d or has more than %d points", maxSubqueryPoints)
		}
		for _, parent := range path {
			if _, nested := parent.(*parser.SubqueryExpr); nested {
				return errors.New("subqueries must not be nested")
			}
		}
	}
	return nil
}
