package traffic

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"sync"
	"time"
)

// A request is slow after Slow, and has failed after Patience. With the wave, that bounds the requests under way.
const (
	Slow     = time.Second
	Patience = 3 * time.Second
)

// Tally counts the requests that ended in a span of time.
type Tally struct {
	From, To               time.Time
	Requests, Slow, Failed int
	// CPU is what the servers used, by their own account.
	CPU time.Duration
}

// Add joins the span that follows.
func (t *Tally) Add(next Tally) {
	if t.From.IsZero() {
		t.From = next.From
	}
	t.To = next.To
	t.Requests += next.Requests
	t.Slow += next.Slow
	t.Failed += next.Failed
	t.CPU += next.CPU
}

// Cores returns the servers' mean usage.
func (t Tally) Cores() float64 { return t.CPU.Seconds() / t.To.Sub(t.From).Seconds() }

// BadShare returns the share of the requests that were slow or failed.
func (t Tally) BadShare() float64 { return float64(t.Slow+t.Failed) / float64(t.Requests) }

type visitor struct {
	url    string
	client *http.Client

	mu    sync.Mutex
	tally Tally
	// cpu is the highest that each process has reported.
	cpu map[string]time.Duration
}

// Visit sends evenly spaced requests, whether or not they are answered, and writes a Tally each second, as JSON.
func Visit(ctx context.Context, url string, wave Wave, tallies io.Writer) error {
	v := &visitor{
		url: url,
		// A Service picks a pod for each connection, so new pods get their share only if none is kept.
		client: &http.Client{Timeout: Patience, Transport: &http.Transport{DisableKeepAlives: true}},
		tally:  Tally{From: time.Now()},
		cpu:    map[string]time.Duration{},
	}
	report := time.NewTicker(time.Second)
	defer report.Stop()
	for due := time.Now(); ; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-report.C:
			if err := json.NewEncoder(tallies).Encode(v.cut()); err != nil {
				return err
			}
		case <-time.After(time.Until(due)):
			go v.request()
			due = due.Add(time.Duration(float64(Cost) / wave.Cores(due)))
		}
	}
}

// cut ends the present tally, and begins the next.
func (v *visitor) cut() Tally {
	v.mu.Lock()
	defer v.mu.Unlock()
	ended := v.tally
	ended.To = time.Now()
	v.tally = Tally{From: ended.To}
	return ended
}

func (v *visitor) request() {
	sent := time.Now()
	answer, err := v.get()
	v.mu.Lock()
	defer v.mu.Unlock()
	v.tally.Requests++
	if err != nil {
		v.tally.Failed++
		return
	}
	if time.Since(sent) > Slow {
		v.tally.Slow++
	}
	before, known := v.cpu[answer.Process]
	if known {
		v.tally.CPU += max(0, answer.CPU-before)
	}
	v.cpu[answer.Process] = max(before, answer.CPU)
}

func (v *visitor) get() (receipt, error) {
	response, err := v.client.Get(v.url)
	if err != nil {
		return receipt{}, err
	}
	defer response.Body.Close()
	var answer receipt
	err = json.NewDecoder(response.Body).Decode(&answer)
	return answer, err
}
