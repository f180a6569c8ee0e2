package history

import (
	"strings"
	"testing"
	"time"

	"github.com/prometheus/prometheus/promql/parser"
)

var allowedQueries = []string{
	`sum(rate(http_requests_total[5m]))`,
	`up{namespace="other"}`,
	`{__name__=~".+", namespace=~".*"}`,
	`a or b unless on () c offset 5m`,
	`max_over_time(rate(a[1m])[1h:1m]) * scalar(b)`,
	`topk(scalar(a), label_replace(b, "namespace", "mine", "", ""))`,
	`{"a.b"} # c`,
	`rate(a[5m*2] @ start())`,
	`max_over_time(a[10m:])`,
}

var refusedQueries = map[string]string{
	`sum(`:                         "not valid PromQL",
	`info(a)`:                      "not valid PromQL",
	`a[5m]`:                        "one value at a time",
	`rate(a[30d])`:                 "longer than 1d",
	`rate(a[30d]) + b`:             "longer than 1d",
	`rate(a[1d*365])`:              "longer than 1d",
	`rate(a[-(-2d)])`:              "longer than 1d",
	`rate(a[step()*1000])`:         "fixed length",
	`max_over_time(a[1d:1s])`:      "more than 360 points",
	`max_over_time(a[1d:(1ms)])`:   "more than 360 points",
	`max_over_time(a[1d:])`:        "more than 360 points",
	`max_over_time(a[1h:step()])`:  "fixed length",
	`max_over_time(a[1d*365:30d])`: "longer than 1d",

	`max_over_time(rate(a[1d])[1d:4m])`:             "add up to",
	`max_over_time(max_over_time(a[1h:1m])[1h:1m])`: "nested",
	strings.Repeat("a+", 20) + "a":                  "more than 16 selectors",

	`label_replace(vector(1), "a", "$1$1$1$1$1$1$1$1$1", "a", "(.*)")`: "label functions",
}

func TestQueriesAreConfinedToTheirNamespace(t *testing.T) {
	client := newClient(t, "http://127.0.0.1:1", func(o *Options) { o.Matchers = `cluster="eu"` })
	for _, query := range allowedQueries {
		confined, err := client.Confine(query, "mine")
		if err != nil {
			t.Fatalf("%s: %v", query, err)
		}
		requireConfined(t, confined, "mine")
	}
	for query, want := range refusedQueries {
		if _, err := client.Confine(query, "mine"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", query, err, want)
		}
	}
	if got, err := client.Confine(`rate(a[30d])`, ""); err != nil || strings.Contains(got, "namespace") {
		t.Errorf("unrestricted: %s, %v", got, err)
	}
}

func TestTheLookBackIncludesComputedRanges(t *testing.T) {
	if got := LookBack(`rate(a[1m]) + rate(b[5m*2])`); got != 10*time.Minute {
		t.Errorf("got %v", got)
	}
}

// FuzzConfine checks the text that would be sent, as the server would read it.
func FuzzConfine(f *testing.F) {
	for _, query := range allowedQueries {
		f.Add(query)
	}
	for query := range refusedQueries {
		f.Add(query)
	}
	client := newClient(f, "http://127.0.0.1:1", func(o *Options) { o.Matchers = `cluster="eu"` })
	f.Fuzz(func(t *testing.T, query string) {
		confined, err := client.Confine(query[:min(len(query), 2048)], "mine")
		if err != nil {
			return
		}
		requireConfined(t, confined, "mine")
		sent, _ := parser.NewParser(parser.Options{}).ParseExpr(confined)
		if err := checkCost(sent); err != nil || LookBack(confined) > maxLookBack {
			t.Errorf("%s is sent as %s: %v", query, confined, err)
		}
	})
}
