package history

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/api"
)

var (
	errPartial = errors.New("partial response")
	errDenied  = errors.New("access denied")
)

// plainFor is how long the optional parameters are left out, once a store has refused them.
const plainFor = time.Hour

// store covers the differences between the servers that speak Prometheus's API.
type store struct {
	api.Client
	plainUntil atomic.Int64 // Unix seconds
}

// Do returns the response with its errors too, since client_golang falls back to GET on a 403.
func (s *store) Do(ctx context.Context, request *http.Request) (*http.Response, []byte, error) {
	response, body, err := s.negotiate(ctx, request)
	switch {
	case err != nil:
	case response.StatusCode == http.StatusUnauthorized, response.StatusCode == http.StatusForbidden:
		err = fmt.Errorf("%w: %s", errDenied, response.Status)
	case isPartial(body):
		err = errPartial
	}
	return response, body, err
}

// negotiate sends the optional parameters, unless the store refuses a query with them that it answers without.
func (s *store) negotiate(ctx context.Context, request *http.Request) (*http.Response, []byte, error) {
	if time.Now().Unix() < s.plainUntil.Load() {
		return s.Client.Do(ctx, request)
	}
	for range 2 { // one stray refusal must not cost every tenant the parameters
		fuller, err := withOptionalParameters(ctx, request)
		if err != nil {
			return nil, nil, err
		}
		response, body, err := s.Client.Do(ctx, fuller)
		if err != nil || response.StatusCode != http.StatusBadRequest {
			return response, body, err
		}
	}
	response, body, err := s.Client.Do(ctx, request)
	if err == nil && response.StatusCode == http.StatusOK {
		s.plainUntil.Store(time.Now().Add(plainFor).Unix())
	}
	return response, body, err
}

// withOptionalParameters returns a copy of a request that asks for a whole, exact and timely answer.
func withOptionalParameters(ctx context.Context, request *http.Request) (*http.Request, error) {
	request = request.Clone(ctx)
	query := request.URL.Query()
	query.Set("partial_response", "false")  // Thanos
	query.Set("deny_partial_response", "1") // VictoriaMetrics
	query.Set("nocache", "1")               // VictoriaMetrics would round the range
	query.Set("latency_offset", "1ms")      // VictoriaMetrics would hold back the last 30 s
	if deadline, ok := ctx.Deadline(); ok {
		seconds := int(math.Ceil(time.Until(deadline).Seconds()))
		query.Set("timeout", strconv.Itoa(max(1, seconds))+"s")
	}
	request.URL.RawQuery = query.Encode()
	if request.GetBody == nil {
		return request, nil
	}
	var err error
	request.Body, err = request.GetBody()
	return request, err
}

// isPartial reads VictoriaMetrics's mark, which client_golang does not.
func isPartial(body []byte) bool {
	var envelope struct{ IsPartial bool }
	return bytes.Contains(body, []byte(`"isPartial"`)) && json.Unmarshal(body, &envelope) == nil && envelope.IsPartial
}
