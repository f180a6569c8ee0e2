// Command demo puts a recurring load on a real server in the kind cluster, and shows its pods through one rise.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/test/kind"
)

const aftermath = 45 * time.Second

func main() {
	if err := run(context.Background()); err != nil {
		fmt.Fprintln(os.Stderr, "kind-demo:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	c, err := kind.Connect()
	if err != nil {
		return err
	}
	defer c.Close()
	wave := kind.Recurring(0.1, 0.3)
	rise := wave.Rise
	fmt.Println("==> Starting a server that burns CPU for each request, and a load that triples for three minutes in every ten")
	site, err := c.Open(ctx, "shop", wave)
	if err != nil {
		return err
	}
	fmt.Println("==> Giving Prometheus three made-up days of that load, and adding a WorkloadForecast")
	if err := errors.Join(site.Backfill(ctx), site.AddForecast(ctx, v1alpha1.ModeScale)); err != nil {
		return err
	}
	fmt.Printf("\nThe load will rise at %s. A pod takes %s to start.\n\n", rise.Format(time.TimeOnly), kind.PodStartup)
	if err := follow(ctx, site, rise.Add(aftermath)); err != nil {
		return err
	}
	visits, err := site.Visits(ctx, rise, time.Now())
	if err != nil {
		return err
	}
	fmt.Printf("\nOf %d requests since the rise, %d were slow and %d failed. The load goes on:\n", visits.Requests, visits.Slow, visits.Failed)
	fmt.Printf("  export KUBECONFIG=%s\n  bin/tools/kubectl -n %s get wlf --watch\n  bin/foresail -n %[2]s explain web\n", c.Kubeconfig, site.Namespace)
	return nil
}

// follow prints the counts whenever one changes.
func follow(ctx context.Context, site *kind.Site, until time.Time) error {
	fmt.Println("TIME      NEEDED  ORDERED  READY")
	var last string
	for ; time.Now().Before(until); time.Sleep(time.Second) {
		now, err := site.Look(ctx)
		if err != nil {
			return err
		}
		if row := fmt.Sprintf("%6d  %7d  %5d", kind.PodsFor(site.Wave.Cores(now.At)), now.Replicas, now.Ready); row != last {
			fmt.Printf("%s  %s\n", now.At.Format(time.TimeOnly), row)
			last = row
		}
	}
	return nil
}
