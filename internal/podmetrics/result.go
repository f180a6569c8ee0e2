package podmetrics

import (
	"context"
	"errors"
	"net/http"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
)

// Result says how a list has ended. The values suit a metric label.
type Result string

// The results.
const (
	Answered Result = "Answered"
	// NotServed means that the cluster has no metrics API.
	NotServed Result = "NotServed"
	// Denied means that the operator's role lacks the permission.
	Denied   Result = "Denied"
	Timeout  Result = "Timeout"
	TooLarge Result = "TooLarge"
	// Unavailable is any other failure, such as an APIService whose server is down.
	Unavailable Result = "Unavailable"
)

// ResultOf classifies the error of [Client.List], or nil.
func ResultOf(err error) Result {
	_, tooLarge := errors.AsType[*http.MaxBytesError](err)
	switch {
	case err == nil:
		return Answered
	case apierrors.IsNotFound(err):
		return NotServed
	case apierrors.IsForbidden(err):
		return Denied
	case errors.Is(err, context.DeadlineExceeded), apierrors.IsTimeout(err):
		return Timeout
	case tooLarge:
		return TooLarge
	default:
		return Unavailable
	}
}
