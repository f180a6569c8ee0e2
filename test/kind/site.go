package kind

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/test/cluster"
	"github.com/foresail-dev/foresail/test/kind/traffic"
)

//go:embed site.yaml
var siteManifest string

const (
	// CoresPerPod is the request in site.yaml. The limit is a quarter more.
	CoresPerPod = 0.04
	// MaxReplicas bounds every autoscaler.
	MaxReplicas = 20
	// Step is that of the forecasts.
	Step = time.Minute
	// PodStartup is about the time from a pod's order until it is ready.
	PodStartup = traffic.Startup + 3*time.Second
)

// PodsFor returns the pods that serve a load at their request.
func PodsFor(cores float64) int32 { return int32(math.Ceil(cores/CoresPerPod - 1e-6)) }

// Recurring returns a wave whose first rise leaves time to open a site and to train. Its troughs are long, since
// pods are worth keeping through a short one.
func Recurring(low, high float64) traffic.Wave {
	const period, busy, leadIn = 10 * time.Minute, 3 * time.Minute, 2*time.Minute + 30*time.Second
	rise := series.Align(time.Now().Add(leadIn), time.Minute).Add(time.Minute)
	return traffic.Wave{Low: low, High: high, Period: period, Busy: busy, Rise: rise}
}

// Site is a namespace with the Deployment web, and a pod that visits it.
type Site struct {
	*Cluster
	Namespace string
	Wave      traffic.Wave
	// Opened is when the visits began.
	Opened time.Time
}

// Open creates a site, and begins the visits once the pods for the low load are ready. The namespace gets a suffix,
// since Prometheus remembers earlier ones.
func (c *Cluster) Open(ctx context.Context, name string, wave traffic.Wave) (*Site, error) {
	s := &Site{Cluster: c, Namespace: name + time.Now().Format("-150405"), Wave: wave}
	waveJSON, err := json.Marshal(wave)
	if err != nil {
		return nil, err
	}
	if err := s.Run(ctx, "create", "namespace", s.Namespace); err != nil {
		return nil, err
	}
	if err := s.Apply(ctx, siteManifest); err != nil {
		return nil, err
	}
	for _, command := range [][]string{
		{"scale", "deployment/web", fmt.Sprint("--replicas=", PodsFor(wave.Low))},
		{"rollout", "status", "deployment/web", "--timeout=3m"},
	} {
		if err := s.Run(ctx, command...); err != nil {
			return nil, err
		}
	}
	// With the address, a request needs no DNS.
	address, err := s.Kubectl(ctx, "", "-n", s.Namespace, "get", "service/web", "-o", "jsonpath={.spec.clusterIP}:8080")
	if err != nil {
		return nil, err
	}
	if err := s.Run(ctx, "run", "visitor", "--image=foresail-burn:kind", "--", "visit", "http://"+address, string(waveJSON)); err != nil {
		return nil, err
	}
	return s, cluster.Await(ctx, time.Minute, func() error {
		all, err := s.Visits(ctx, time.Time{}, time.Now())
		s.Opened = all.From
		return err
	})
}

// Remove deletes the site.
func (s *Site) Remove(ctx context.Context) error {
	return s.Run(ctx, "delete", "namespace", s.Namespace, "--timeout=3m")
}

// Run runs kubectl in the site's namespace.
func (s *Site) Run(ctx context.Context, args ...string) error {
	_, err := s.Kubectl(ctx, "", append([]string{"-n", s.Namespace}, args...)...)
	return err
}

// Apply applies a manifest in the site's namespace.
func (s *Site) Apply(ctx context.Context, manifest string) error {
	_, err := s.Kubectl(ctx, manifest, "-n", s.Namespace, "apply", "-f", "-")
	return err
}

// AddForecast adds a WorkloadForecast, whose target is the request.
func (s *Site) AddForecast(ctx context.Context, mode v1alpha1.Mode) error {
	return s.Apply(ctx, fmt.Sprintf(`
apiVersion: foresail.dev/v1alpha1
kind: WorkloadForecast
metadata: {name: web}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: web}
  mode: %s
  maxReplicas: %d
  metrics: [{type: CPU, targetUtilization: 100}]
  forecast: {step: %s, history: 3d, horizon: 15m}`, mode, MaxReplicas, Step))
}

// AddHPA adds an HPA with the default behaviour, whose target is in percent of the request.
func (s *Site) AddHPA(ctx context.Context, target int) error {
	return s.Run(ctx, "autoscale", "deployment/web", "--min=1", fmt.Sprint("--max=", MaxReplicas), fmt.Sprintf("--cpu=%d%%", target))
}

// Get reads the site's object of a kind.
func (s *Site) Get(ctx context.Context, object client.Object) error {
	return s.Client.Get(ctx, client.ObjectKey{Namespace: s.Namespace, Name: "web"}, object)
}

// Look returns the Deployment's counts.
func (s *Site) Look(ctx context.Context) (Moment, error) {
	var web appsv1.Deployment
	if err := s.Get(ctx, &web); err != nil {
		return Moment{}, err
	}
	return Moment{At: time.Now(), Replicas: *web.Spec.Replicas, Ready: web.Status.ReadyReplicas}, nil
}

// Visits adds up the visitor's seconds that end in (from, to]. There must be one.
func (s *Site) Visits(ctx context.Context, from, to time.Time) (traffic.Tally, error) {
	var sum traffic.Tally
	log, err := s.Kubectl(ctx, "", "-n", s.Namespace, "logs", "visitor")
	if err != nil {
		return sum, err
	}
	for line := range strings.Lines(log) {
		var second traffic.Tally
		if err := json.Unmarshal([]byte(line), &second); err != nil {
			return sum, fmt.Errorf("the visitor says %q", line)
		}
		if second.To.After(from) && !second.To.After(to) {
			sum.Add(second)
		}
	}
	if sum.Requests == 0 {
		return sum, fmt.Errorf("no visit to %s ended from %v to %v", s.Namespace, from, to)
	}
	return sum, nil
}
