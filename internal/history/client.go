// Package history reads demand from Prometheus, or from a store that speaks its API.
package history

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/client_golang/api"
	promv1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/config"
	"github.com/prometheus/common/model"
)

// Options are the administrator's settings. Nothing in them comes from a WorkloadForecast.
type Options struct {
	URL string
	// HTTPConfigFile, if set, is a Prometheus HTTP client configuration. Files that it names are read again
	// on use, so rotated credentials are picked up.
	HTTPConfigFile string
	// Matchers, such as cluster="eu", are added to every selector.
	Matchers string
	// RateWindow is at least twice the scrape interval.
	RateWindow time.Duration
	// Timeout bounds one range query. An instant query gets a third of it.
	Timeout          time.Duration
	MaxResponseBytes int64
	// Observe, if not nil, is told of each query's outcome.
	Observe func(err error)
}

// DefaultOptions lacks only the URL.
func DefaultOptions() Options {
	return Options{RateWindow: 2 * time.Minute, Timeout: 30 * time.Second, MaxResponseBytes: 64 << 20}
}

// Client is safe for concurrent use.
type Client struct {
	options  Options
	api      promv1.API
	matchers matcherList
	// largeAnswers is shared by all allowances.
	largeAnswers chan struct{}
}

// NewClient checks the options. It does not contact the server.
func NewClient(options Options) (*Client, error) {
	if address, err := url.Parse(options.URL); err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https" {
		return nil, errors.New("--prometheus-url must be an http or https address, such as http://prometheus.monitoring:9090")
	}
	if options.RateWindow < time.Second || options.Timeout <= 0 {
		return nil, errors.New("--rate-window must be at least 1s, and --prometheus-timeout above zero")
	}
	settings := &config.DefaultHTTPClientConfig
	if options.HTTPConfigFile != "" {
		var err error
		if settings, err = loadHTTPConfig(options.HTTPConfigFile); err != nil {
			return nil, fmt.Errorf("--prometheus-http-config: %w", err)
		}
	}
	httpClient, err := config.NewClientFromConfig(*settings, "foresail")
	if err != nil {
		return nil, fmt.Errorf("--prometheus-http-config: %w", err)
	}
	httpClient.Transport = boundedTransport{httpClient.Transport}
	inner, err := api.NewClient(api.Config{Address: options.URL, Client: httpClient})
	if err != nil {
		return nil, err
	}
	matchers, err := parseMatchers(options.Matchers)
	if err != nil {
		return nil, fmt.Errorf("--prometheus-matchers: %w", err)
	}
	return &Client{options: options, api: promv1.NewAPI(&store{Client: inner}), matchers: matchers, largeAnswers: make(chan struct{}, 1)}, nil
}

// RateWindow returns the span over which present rates are taken.
func (c *Client) RateWindow() time.Duration { return c.options.RateWindow }

// answerShape is how many series an answer should have, and how many points in each. The zero value is any.
type answerShape struct{ series, points int }

// The most that a series's labels, and one of its points, take in an answer. The first leaves room for an error page.
const labelBytes, pointBytes = 128 << 10, 128

// allowanceFor bounds an answer by its shape, so that a query which lacks a sum() fails before it fills the memory.
func (c *Client) allowanceFor(shape answerShape) *allowance {
	a := &allowance{limit: c.options.MaxResponseBytes, tooLarge: errTooLarge, turns: c.largeAnswers}
	if expected := int64(shape.series * (labelBytes + shape.points*pointBytes)); expected > 0 && expected < a.limit {
		a.limit = expected
		a.tooLarge = errManySeries
	}
	return a
}

func (c *Client) instant(ctx context.Context, query string, at time.Time, shape answerShape) (model.Value, error) {
	return c.ask(ctx, c.options.Timeout/3, shape, func(ctx context.Context) (model.Value, promv1.Warnings, promv1.Infos, error) {
		return c.api.Query(ctx, query, at)
	})
}

func (c *Client) over(ctx context.Context, query string, r promv1.Range, shape answerShape) (model.Value, error) {
	return c.ask(ctx, c.options.Timeout, shape, func(ctx context.Context) (model.Value, promv1.Warnings, promv1.Infos, error) {
		return c.api.QueryRange(ctx, query, r)
	})
}

type apiCall func(context.Context) (model.Value, promv1.Warnings, promv1.Infos, error)

func (c *Client) ask(ctx context.Context, timeout time.Duration, shape answerShape, call apiCall) (model.Value, error) {
	ctx, cancel := context.WithTimeout(context.WithValue(ctx, allowanceKey{}, c.allowanceFor(shape)), timeout)
	defer cancel()
	value, warnings, _, err := call(ctx)
	// The engine's own remarks begin with "PromQL". Any other warning comes from a store that did not answer.
	if err == nil && slices.ContainsFunc(warnings, func(w string) bool { return !strings.HasPrefix(w, "PromQL ") }) {
		err = fmt.Errorf("%w: %s", errPartial, strings.Join(warnings, "; "))
	}
	if err != nil {
		err = classify(err)
	}
	if c.options.Observe != nil {
		c.options.Observe(err)
	}
	return value, err
}
