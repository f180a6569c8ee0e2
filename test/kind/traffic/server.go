package traffic

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"syscall"
	"time"
)

// receipt is the answer to a request.
type receipt struct {
	// Process is new with each start of a container.
	Process string
	// CPU is all that the process has used, by the kernel's account.
	CPU time.Duration
}

// Server burns Cost for one request after another.
type Server struct {
	process string
	// turn holds the process's CPU time at the end of the last request. Whoever takes it may burn.
	turn chan time.Duration
}

// NewServer returns a server. A process should have only one.
func NewServer() *Server {
	s := &Server{process: rand.Text(), turn: make(chan time.Duration, 1)}
	s.turn <- processCPU()
	return s
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var paid time.Duration
	select {
	case paid = <-s.turn:
	case <-r.Context().Done():
		return
	}
	// What the process has used since the last request, for connections and probes, is part of this one's cost.
	paid = max(paid+Cost, processCPU())
	used := burnUntil(paid)
	s.turn <- paid
	_ = json.NewEncoder(w).Encode(receipt{Process: s.process, CPU: used}) // the visitor counts a lost answer
}

func burnUntil(cpu time.Duration) time.Duration {
	for {
		if used := processCPU(); used >= cpu {
			return used
		}
	}
}

func processCPU() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for wrong arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
