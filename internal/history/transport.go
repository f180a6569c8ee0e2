package history

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"sync"

	"github.com/prometheus/common/config"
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

var errTooLarge = errors.New("response too large")

// largeAnswerBytes is the size from which answers are read one at a time, since decoding takes several times as much.
const largeAnswerBytes = 4 << 20

// allowance is the memory that the answer to one query may take. It travels in the request's context.
type allowance struct {
	limit int64
	// tooLarge is the error past the limit.
	tooLarge error
	// turns holds a token while any query has a large answer.
	turns   chan struct{}
	ownTurn sync.Once
}

type allowanceKey struct{}

// awaitTurn waits until no other large answer is in memory. The turn ends with the query's context.
func (a *allowance) awaitTurn(ctx context.Context) error {
	a.ownTurn.Do(func() {
		select {
		case a.turns <- struct{}{}:
			context.AfterFunc(ctx, func() { <-a.turns })
		case <-ctx.Done():
		}
	})
	return ctx.Err()
}

// boundedTransport stops reading an answer at its allowance.
type boundedTransport struct{ next http.RoundTripper }

func (t boundedTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := t.next.RoundTrip(request)
	if allowed, ok := request.Context().Value(allowanceKey{}).(*allowance); ok && err == nil {
		response.Body = &boundedBody{ReadCloser: response.Body, allowance: allowed, request: request}
	}
	return response, err
}

type boundedBody struct {
	io.ReadCloser
	*allowance
	request *http.Request
	read    int64
}

func (b *boundedBody) Read(p []byte) (int, error) {
	if b.read > largeAnswerBytes {
		if err := b.awaitTurn(b.request.Context()); err != nil {
			return 0, err
		}
	}
	n, err := b.ReadCloser.Read(p)
	b.read += int64(n)
	if b.read > b.limit {
		return n, b.tooLarge
	}
	return n, err
}
