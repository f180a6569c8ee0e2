// Command burn is the workload on kind: `burn serve` is a server that burns CPU for each request, and
// `burn visit URL WAVE` sends it requests, and prints a line of JSON each second.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"log"
	"net/http"
	"os"
	"time"

	"github.com/foresail-dev/foresail/test/kind/traffic"
)

func main() { log.Fatal(run(os.Args[1:])) }

func run(args []string) error {
	switch {
	case len(args) == 1 && args[0] == "serve":
		return serve()
	case len(args) == 3 && args[0] == "visit":
		var wave traffic.Wave
		if err := json.Unmarshal([]byte(args[2]), &wave); err != nil {
			return err
		}
		return traffic.Visit(context.Background(), args[1], wave, os.Stdout)
	default:
		return errors.New("usage: burn serve | burn visit URL WAVE")
	}
}

func serve() error {
	time.Sleep(traffic.Startup)
	routes := http.NewServeMux()
	routes.Handle("GET /{$}", traffic.NewServer())
	routes.HandleFunc("POST /crash", func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusAccepted)
		time.AfterFunc(100*time.Millisecond, func() { os.Exit(1) })
	})
	return http.ListenAndServe(":8080", routes)
}
