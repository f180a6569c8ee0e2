package cli

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/go-logr/logr"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/types"
	clientgoscheme "k8s.io/client-go/kubernetes/scheme"
	"k8s.io/klog/v2"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/healthz"
	metricsserver "sigs.k8s.io/controller-runtime/pkg/metrics/server"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/controllers"
	"github.com/foresail-dev/foresail/internal/history"
)

type runFlags struct {
	controllers.Options
	kubeconfig, metricsAddress, probeAddress, pprofAddress, logLevel string
	modelMemory                                                      resource.QuantityValue
	leaderElect                                                      bool
	leaseNamespace                                                   string
	leaseDuration                                                    time.Duration
}

func addPrometheusFlags(flags *pflag.FlagSet, o *history.Options) {
	flags.StringVar(&o.URL, "prometheus-url", "", "address of Prometheus, or of a store with its query API")
	flags.StringVar(&o.HTTPConfigFile, "prometheus-http-config", "", "file with credentials, TLS and headers, in Prometheus's HTTP client format")
	flags.StringVar(&o.Matchers, "prometheus-matchers", "", `label matchers added to every selector, such as cluster="eu"`)
	flags.Var(duration(&o.Timeout, o.Timeout), "prometheus-timeout", "time allowed for a range query; an instant query gets a third")
	flags.Int64Var(&o.MaxResponseBytes, "prometheus-max-response-bytes", o.MaxResponseBytes, "largest answer accepted")
	flags.Var(duration(&o.RateWindow, o.RateWindow), "rate-window", "age at which a sample is stale; at least twice the scrape interval")
}

func newRun() *cobra.Command {
	f := runFlags{Options: controllers.DefaultOptions()}
	cmd := &cobra.Command{
		Use: "run", Short: "Run the operator", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var level slog.Level
			if err := level.UnmarshalText([]byte(f.logLevel)); err != nil {
				return fmt.Errorf("--log-level: %w", err)
			}
			logger := logr.FromSlogHandler(slog.NewJSONHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: level}))
			ctrl.SetLogger(logger)
			klog.SetLogger(logger)
			return f.run(cmd.Context())
		},
	}
	flags := cmd.Flags()
	addPrometheusFlags(flags, &f.Prometheus)
	flags.StringVar(&f.kubeconfig, "kubeconfig", "", "kubeconfig file; by default $KUBECONFIG, ~/.kube/config, or the pod's service account")
	flags.StringSliceVar(&f.Namespaces, "namespaces", nil, "namespaces to watch; by default all")
	flags.Var(duration(&f.Interval, f.Interval), "interval", "time between decisions")
	flags.BoolVar(&f.MetricsAPI, "metrics-api", f.MetricsAPI, "read present CPU and memory from metrics.k8s.io where it is served; if false, only from Prometheus")
	flags.StringSliceVar(&f.TargetKinds, "target-kinds", f.TargetKinds, "kinds that may be scaled, as Kind.group")
	flags.StringVar((*string)(&f.QueryMetrics), "query-metrics", string(f.QueryMetrics), "Query metrics: off, namespaced or unrestricted")
	flags.Float64Var(&f.TrainingCPU, "training-cpu", f.TrainingCPU, "cores that training may use on average")
	f.modelMemory.Quantity = *resource.NewQuantity(f.ModelMemory, resource.BinarySI)
	flags.Var(&f.modelMemory, "model-memory", "memory for histories and models beyond the default size; one namespace may have half")
	flags.StringVar(&f.ShardSelector, "shard-selector", "", "handle only WorkloadForecasts with these labels; turns on --leader-elect")
	flags.BoolVar(&f.leaderElect, "leader-elect", false, "act only while holding the shard's lease")
	flags.StringVar(&f.leaseNamespace, "leader-election-namespace", "", "namespace of the lease; by default the pod's, or the kubeconfig's")
	flags.Var(duration(&f.leaseDuration, 30*time.Second), "leader-election-lease-duration", "time until a standby replaces a leader that has died")
	flags.StringVar(&f.metricsAddress, "metrics-bind-address", ":8080", "address of /metrics, or 0 for none")
	flags.StringVar(&f.probeAddress, "health-probe-bind-address", ":8081", "address of /healthz and /readyz, or 0 for none")
	flags.StringVar(&f.pprofAddress, "pprof-bind-address", "0", "address of /debug/pprof, or 0 for none")
	flags.StringVar(&f.logLevel, "log-level", "info", "debug, info, warn or error")
	return cmd
}

// leaseName gives each choice of objects a lease of its own, however it is spelled.
func leaseName(shardSelector string, namespaces []string) string {
	choice := ""
	if selector, err := labels.Parse(shardSelector); err == nil {
		choice = strings.ReplaceAll(selector.String(), "==", "=")
	}
	if len(namespaces) > 0 {
		choice += "|" + strings.Join(slices.Compact(slices.Sorted(slices.Values(namespaces))), ",")
	}
	if choice == "" {
		return "foresail"
	}
	return fmt.Sprintf("foresail-%.5x", sha256.Sum256([]byte(choice)))
}

func newScheme() (*runtime.Scheme, error) {
	scheme := runtime.NewScheme()
	return scheme, errors.Join(clientgoscheme.AddToScheme(scheme), v1alpha1.AddToScheme(scheme))
}

func (f *runFlags) run(ctx context.Context) error {
	f.ModelMemory = cmp.Or(f.modelMemory.Value(), 1) // the option's zero means its default
	if err := f.Validate(); err != nil {
		return err
	}
	config, namespace, err := (&kubectlFlags{kubeconfig: f.kubeconfig}).load()
	if err != nil {
		return err
	}
	config.QPS = -1 // the API server's priority and fairness does the limiting
	f.leaderElect = f.leaderElect || f.ShardSelector != ""
	if f.leaderElect {
		f.Lease = types.NamespacedName{Namespace: cmp.Or(f.leaseNamespace, namespace), Name: leaseName(f.ShardSelector, f.Namespaces)}
	}
	if len(f.Namespaces) == 0 {
		f.Namespaces = []string{metav1.NamespaceAll}
	}
	scheme, err := newScheme()
	if err != nil {
		return err
	}
	mgr, err := ctrl.NewManager(config, ctrl.Options{
		Scheme:  scheme,
		Metrics: metricsserver.Options{BindAddress: f.metricsAddress}, HealthProbeBindAddress: f.probeAddress, PprofBindAddress: f.pprofAddress,
		LeaderElection: f.leaderElect, LeaderElectionNamespace: f.Lease.Namespace, LeaderElectionID: f.Lease.Name,
		LeaderElectionReleaseOnCancel: true,
		LeaseDuration:                 &f.leaseDuration, RenewDeadline: new(f.leaseDuration * 2 / 3), RetryPeriod: new(f.leaseDuration / 8),
		GracefulShutdownTimeout: new(controllers.ShutdownTimeout),
	})
	if err != nil {
		return err
	}
	if err := errors.Join(
		controllers.Setup(ctx, mgr, f.Options), mgr.AddHealthzCheck("ping", healthz.Ping), mgr.AddReadyzCheck("ping", healthz.Ping),
	); err != nil {
		return err
	}
	ctrl.Log.Info("Starting", "version", buildVersion())
	return mgr.Start(ctx)
}
