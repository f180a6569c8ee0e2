package e2e

import (
	"context"
	"testing"
	"time"

	"k8s.io/client-go/tools/clientcmd"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/config"
	metricsserver "sigs.k8s.io/controller-runtime/pkg/metrics/server"

	"github.com/foresail-dev/foresail/controllers"
)

func TestAnotherProgramCanRunTheControllerOnItsManagersCache(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.deploy(5.5, 2, time.Hour)
	s.forecast("")
	restConfig, err := clientcmd.BuildConfigFromFlags("", s.account)
	s.must(err)
	mgr, err := ctrl.NewManager(restConfig, ctrl.Options{
		Scheme:     local.Client.Scheme(),
		Cache:      controllers.CacheOptions([]string{s.namespace}),
		Metrics:    metricsserver.Options{BindAddress: "0"},
		Controller: config.Controller{SkipNameValidation: new(true)},
	})
	s.must(err)
	options := controllers.DefaultOptions()
	options.Interval = time.Second
	options.Prometheus.URL = local.Prometheus.URL
	options.Prometheus.RateWindow = 6 * time.Second
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	s.must(controllers.Setup(ctx, mgr, options))
	ended := make(chan error, 1)
	go func() { ended <- mgr.Start(ctx) }()
	s.awaitSteady()
	stop()
	s.must(<-ended)
}
