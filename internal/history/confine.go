package history

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/promql/parser"

	"github.com/foresail-dev/foresail/internal/series"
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
	added := slices.Clone(c.matchers)
	if namespace != "" {
		if err := checkCost(expr); err != nil {
			return "", err
		}
		added = append(added, labels.MustNewMatcher(labels.MatchEqual, "namespace", namespace))
	}
	parser.Inspect(expr, func(node parser.Node, _ []parser.Node) error {
		if selector, ok := node.(*parser.VectorSelector); ok {
			selector.LabelMatchers = append(selector.LabelMatchers, added...)
		}
		return nil
	})
	return expr.String(), nil
}

// LookBack returns how far back the ranges of a valid query reach, as far as that can be told.
func LookBack(query string) (longest time.Duration) {
	expr, err := parser.NewParser(parser.Options{}).ParseExpr(query)
	if err != nil {
		return 0
	}
	parser.Inspect(expr, func(node parser.Node, _ []parser.Node) error {
		if seconds := rangeSeconds(node); seconds > longest.Seconds() {
			longest = time.Duration(min(seconds, series.Week.Seconds()) * float64(time.Second))
		}
		return nil
	})
	return longest
}
