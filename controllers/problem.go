package controllers

import (
	"errors"
	"fmt"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/inert"
)

// problem is a condition that the user can mend. As an error it ends a pass, to be tried again at the next interval.
type problem struct {
	reason, message string
	// expected marks a stage of a normal start, or what the user has asked for. It leaves the object Ready.
	expected bool
}

func (p *problem) Error() string { return p.message }

func problemf(reason, format string, args ...any) *problem {
	return &problem{reason: reason, message: fmt.Sprintf(format, args...)}
}

func expectedf(reason, format string, args ...any) *problem {
	p := problemf(reason, format, args...)
	p.expected = true
	return p
}

// firstFault returns the first problem that is not expected, or nil.
func firstFault(problems ...*problem) *problem {
	for _, p := range problems {
		if p != nil && !p.expected {
			return p
		}
	}
	return nil
}

// asProblem returns what the status says of an error, and the error itself if the user cannot mend it.
func asProblem(err error) (*problem, error) {
	if known, ok := errors.AsType[*problem](err); ok || err == nil {
		return known, nil
	}
	return problemf("APIError", "A request to the API server failed and will be tried again: %v", err), err
}

// record writes an event. Every message passes here or through condition, since it may hold anyone's text.
func (r *reconciler) record(wf *v1alpha1.WorkloadForecast, kind, reason, action, format string, args ...any) {
	r.events.Eventf(wf, nil, kind, reason, action, "%s", inert.Message(fmt.Sprintf(format, args...)))
}
