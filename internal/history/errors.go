package history

import (
	"errors"
	"net"

	promv1 "github.com/prometheus/client_golang/api/prometheus/v1"
)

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

// mayBeTooLarge reports whether a query over a shorter range could succeed. Stores and their gateways have no
// common way to say so, and so only the failures that size cannot cause are ruled out.
func mayBeTooLarge(err error) bool {
	switch classify(err).Reason {
	case "PrometheusUnreachable", "PrometheusDenied", "InvalidQuery":
		return false
	default:
		return true
	}
}
