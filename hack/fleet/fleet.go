package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"golang.org/x/sync/errgroup"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/example"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/test/cluster"
)

const (
	namespaces = 50
	past       = 2*series.Week + time.Hour
	// initialPods each request one core.
	initialPods = 2
)

// newApp gives each workload its own size, time of day, strength of season and noise.
func newApp(i int, now time.Time) *cluster.App {
	random := rand.New(rand.NewPCG(uint64(i), 1))
	shift := time.Duration(random.Int64N(int64(series.Week)))
	shape := example.Demand(now.Add(shift-past-time.Hour), 5*time.Minute, series.Steps(past+series.Day, 5*time.Minute), uint64(i))
	size, season, noise := 0.6+1.6*random.Float64(), 1.2*random.Float64(), 0.15*random.Float64()
	for k, v := range shape.Values {
		shape.Values[k] = size * math.Pow(v/6, season) * math.Exp(noise*random.NormFloat64())
	}
	return &cluster.App{
		Namespace: fmt.Sprint("team-", i%namespaces), Name: fmt.Sprint("service-", i), CPUOnly: true,
		Cores: func(at time.Time) float64 { return shape.Values[min(shape.Index(at.Add(shift)), len(shape.Values)-1)] },
	}
}

// populate creates n Deployments, each with its past and a WorkloadForecast on default settings.
func populate(ctx context.Context, c *cluster.Cluster, n int) error {
	for i := range min(n, namespaces) {
		if err := c.Client.Create(ctx, &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{Name: fmt.Sprint("team-", i)}}); err != nil {
			return err
		}
	}
	apps := make([]*cluster.App, n)
	for i := range apps {
		apps[i] = newApp(i, time.Now())
		c.Nodes.Add(apps[i])
	}
	for _, stage := range []func(*cluster.App) error{
		func(app *cluster.App) error { return create(ctx, c, app) },
		func(app *cluster.App) error { return c.Backfill(ctx, app, past, time.Minute) },
	} {
		var group errgroup.Group
		group.SetLimit(3)
		for _, app := range apps {
			group.Go(func() error { return stage(app) })
		}
		if err := group.Wait(); err != nil {
			return err
		}
	}
	return nil
}

func create(ctx context.Context, c *cluster.Cluster, app *cluster.App) error {
	meta, labels := metav1.ObjectMeta{Namespace: app.Namespace, Name: app.Name}, map[string]string{"app": app.Name}
	err := c.Client.Create(ctx, &appsv1.Deployment{ObjectMeta: meta, Spec: appsv1.DeploymentSpec{
		Replicas: new(int32(initialPods)), Selector: &metav1.LabelSelector{MatchLabels: labels},
		Template: corev1.PodTemplateSpec{ObjectMeta: metav1.ObjectMeta{Labels: labels}, Spec: corev1.PodSpec{Containers: []corev1.Container{{
			Name: "app", Image: "app", Resources: corev1.ResourceRequirements{Requests: corev1.ResourceList{corev1.ResourceCPU: resource.MustParse("1")}},
		}}}},
	}})
	if err != nil {
		return err
	}
	return c.Client.Create(ctx, &v1alpha1.WorkloadForecast{ObjectMeta: meta, Spec: v1alpha1.WorkloadForecastSpec{
		ScaleTargetRef: v1alpha1.TargetReference{Kind: "Deployment", Name: app.Name}, MaxReplicas: 20,
	}})
}
