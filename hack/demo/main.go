// Command demo runs the operator on a local cluster, and shows pods getting ready ahead of a rise in demand.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/test/cluster"
)

const (
	podStartup = 20 * time.Second
	// The rise comes on the first full minute after leadIn, and the demo ends aftermath later.
	leadIn, aftermath = 120 * time.Second, 80 * time.Second

	// These are shorter than in a cluster, to keep the demo short.
	scrapeInterval   = 2 * time.Second
	decisionInterval = 5 * time.Second
	rateWindow       = 16 * time.Second

	sampleForecast = "config/samples/workloadforecast.yaml"
)

func main() {
	path := flag.String("trace", "", "file of demand to replay in place of a generated trace")
	column := flag.String("column", "", "column of that file")
	keep := flag.Bool("keep", false, "keep the cluster up until interrupted")
	flag.Parse()
	// A closed output must not skip the clean-up. Nor can SIGPIPE end the run, since any broken connection raises it.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	err := run(ctx, *path, *column, *keep)
	interrupted := ctx.Err() != nil
	if stop(); err != nil && !interrupted {
		fmt.Fprintln(os.Stderr, "demo:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, path, column string, keep bool) (err error) {
	l, err := readLoad(path, column)
	if err != nil {
		return err
	}
	if path == "" {
		fmt.Println("This demo uses a generated trace. For a real one: make demo TRACE=file.csv")
	} else {
		fmt.Printf("This demo replays %s, scaled to %.1f cores and moved in time.\n", path, peakCores)
	}
	fmt.Println("Starting etcd, kube-apiserver, kube-controller-manager and Prometheus. Only the nodes are simulated.")
	c, err := cluster.Start(ctx, scrapeInterval)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.Stop()) }()

	l.schedule(time.Now())
	rise := l.riseTime()
	operator, err := deploy(ctx, c, l)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, operator.Kill()) }()
	fmt.Printf("\nTo look around:\n  export KUBECONFIG=%s\n  bin/tools/kubectl get wlf,pods\n  bin/foresail explain web\n  Prometheus: %s\n\n",
		c.Kubeconfig, c.Prometheus.URL)
	fmt.Printf("Demand will rise at %s. A pod takes %s to start, and should serve %.1f cores.\n\n", rise.Format(time.TimeOnly), podStartup, coresPerPod)

	w := &watcher{cluster: c, outcome: outcome{load: l}}
	if err := w.follow(ctx, rise.Add(aftermath)); err != nil {
		return fmt.Errorf("%w\n%s", err, operator.Log())
	}
	fmt.Printf("\n%s\n", w.outcome)
	// Nothing says that the rise in a user's trace can be foreseen.
	if path == "" && w.late() {
		return errors.New("the pods were late")
	}
	if !keep {
		return nil
	}
	fmt.Println("The cluster stays up until you press Ctrl-C.")
	return w.follow(ctx, rise.AddDate(1, 0, 0))
}

func deploy(ctx context.Context, c *cluster.Cluster, l *load) (*cluster.Operator, error) {
	kubeconfig, err := c.Install(ctx)
	if err != nil {
		return nil, err
	}
	app := &cluster.App{Namespace: "default", Name: "web", Startup: podStartup, Cores: l.cores}
	c.Nodes.Add(app)
	for _, manifest := range []string{"config/samples/deployment.yaml", sampleForecast} {
		out, err := c.Kubectl(ctx, "", "apply", "-f", manifest)
		if err != nil {
			return nil, err
		}
		fmt.Printf("$ kubectl apply -f %s\n%s", manifest, out)
	}
	past := min(time.Since(l.Start), 15*series.Day)
	fmt.Printf("Backfilling Prometheus with %.0f days of history.\n", past.Hours()/24)
	if err := c.Backfill(ctx, app, past, 5*time.Second); err != nil {
		return nil, err
	}
	return c.RunOperator(filepath.Join(cluster.Root(), "bin", "foresail"), kubeconfig,
		"run", "--prometheus-url="+c.Prometheus.URL, "--interval="+decisionInterval.String(), "--rate-window="+rateWindow.String())
}
