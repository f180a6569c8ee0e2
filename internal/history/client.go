// Package history reads demand from Prometheus, or from a store that speaks its API.
package history

import (
	"context"
	"errors"
	"fmt"
	"net"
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
	httpClient.Transport = strictTransport{next: httpClient.Transport, limit: options.MaxResponseBytes}
	inner, err := api.NewClient(api.Config{Address: options.URL, Client: httpClient})
	if err != nil {
		return nil, err
	}
	matchers, err := parseMatchers(options.Matchers)
	if err != nil {
		return nil, fmt.Errorf("--prometheus-matchers: %w", err)
	}
	return &Client{options: options, api: promv1.NewAPI(wholeAnswers{inner}), matchers: matchers}, nil
}

// RateWindow returns the span over which present rates are taken.
func (c *Client) RateWindow() time.Duration { return c.options.RateWindow }

func (c *Client) instant(ctx context.Context, query string, at time.Time) (model.Value, error) {
	return c.ask(ctx, c.options.Timeout/3, func(ctx context.Context, limit promv1.Option) (model.Value, promv1.Warnings, promv1.Infos, error) {
		return c.api.Query(ctx, query, at, limit)
	})
}

func (c *Client) over(ctx context.Context, query string, r promv1.Range) (model.Value, error) {
	return c.ask(ctx, c.options.Timeout, func(ctx context.Context, limit promv1.Option) (model.Value, promv1.Warnings, promv1.Infos, error) {
		return c.api.QueryRange(ctx, query, r, limit)
	})
}

type apiCall func(context.Context, promv1.Option) (model.Value, promv1.Warnings, promv1.Infos, error)

func (c *Client) ask(ctx context.Context, timeout time.Duration, call apiCall) (model.Value, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	value, warnings, _, err := call(ctx, promv1.WithTimeout(timeout))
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

// Error is a failed query. Summary never holds an address or anything that the server sent, so tenants may
// see it; the whole error is for the administrator's log.
type Error struct {
	// Reason suits a condition and a metric label.
	Reason  string
	Summary string
	cause   error
}

func (e *Error) Error() string {
	if e.cause == nil {
		return e.Summary
	}
	return e.Summary + ": " + e.cause.Error()
}

func (e *Error) Unwrap() error { return e.cause }

// Describe returns the reason and summary of any error of this package.
func Describe(err error) (reason, summary string) {
	e := classify(err)
	return e.Reason, e.Summary
}

func classify(err error) *Error {
	var (
		known    *Error
		refusal  *promv1.Error
		netError net.Error
	)
	answered := errors.As(err, &refusal)
	switch {
	case errors.As(err, &known):
		return known
	case errors.Is(err, errPartial):
		return &Error{"PartialResponse", "Prometheus gave a partial answer, which was discarded; check its stores", err}
	case errors.Is(err, errTooLarge):
		return &Error{"ResponseTooLarge", "Prometheus's answer is over the size limit; narrow the query or raise --prometheus-max-response-bytes", err}
	case errors.Is(err, errDenied):
		return &Error{"PrometheusDenied", "Prometheus refused the operator's credentials; check --prometheus-http-config", err}
	case errors.As(err, &netError) && netError.Timeout(), answered && refusal.Type == promv1.ErrTimeout:
		return &Error{"PrometheusTimeout", "Prometheus did not answer in time; check its load or raise --prometheus-timeout", err}
	case answered && (refusal.Type == promv1.ErrBadData || refusal.Type == promv1.ErrExec):
		return &Error{"QueryRefused", "Prometheus refused the query; the operator's log has its answer", err}
	case answered:
		return &Error{"PrometheusError", "Prometheus answered with an error; the operator's log has it", err}
	default:
		return &Error{"PrometheusUnreachable", "Prometheus cannot be reached; check that it is up, and --prometheus-url", err}
	}
}
