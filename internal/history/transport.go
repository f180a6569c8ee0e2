package history

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"

	"github.com/prometheus/client_golang/api"
	"github.com/prometheus/common/config"
)

var (
	errPartial  = errors.New("partial response")
	errTooLarge = errors.New("response too large")
	errDenied   = errors.New("access denied")
)

// loadHTTPConfig reads file, and resolves the paths in it against its folder.
func loadHTTPConfig(file string) (*config.HTTPClientConfig, error) {
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(text)) == 0 {
		return &config.DefaultHTTPClientConfig, nil
	}
	settings, err := config.LoadHTTPConfig(string(text))
	if err != nil {
		return nil, err
	}
	settings.SetDirectory(filepath.Dir(file))
	return settings, nil
}

// strictTransport asks for whole, exact answers and bounds their size.
type strictTransport struct {
	next  http.RoundTripper
	limit int64
}

func (t strictTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	request = request.Clone(request.Context())
	query := request.URL.Query()
	query.Set("partial_response", "false")  // Thanos
	query.Set("deny_partial_response", "1") // VictoriaMetrics
	query.Set("nocache", "1")               // VictoriaMetrics would otherwise round the range
	request.URL.RawQuery = query.Encode()

	response, err := t.next.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode == http.StatusUnauthorized || response.StatusCode == http.StatusForbidden {
		return nil, errors.Join(fmt.Errorf("%w: %s", errDenied, response.Status), response.Body.Close())
	}
	response.Body = &boundedBody{ReadCloser: response.Body, left: t.limit}
	return response, nil
}

type boundedBody struct {
	io.ReadCloser
	left int64
}

func (b *boundedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if b.left -= int64(n); b.left < 0 {
		return n, errTooLarge
	}
	return n, err
}

// wholeAnswers refuses what VictoriaMetrics marks as partial, in a field that client_golang does not read.
type wholeAnswers struct{ api.Client }

func (w wholeAnswers) Do(ctx context.Context, request *http.Request) (*http.Response, []byte, error) {
	response, body, err := w.Client.Do(ctx, request)
	if err == nil && bytes.Contains(body, []byte(`"isPartial"`)) {
		var envelope struct{ IsPartial bool }
		if json.Unmarshal(body, &envelope) == nil && envelope.IsPartial {
			err = errPartial
		}
	}
	return response, body, err
}
