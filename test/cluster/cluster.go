// Package cluster runs a real control plane and a real Prometheus on loopback, for tests, the demo and the
// fleet benchmark. Only the nodes and metrics-server are simulated. `make tools` builds the programs that it starts.
package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/envtest"
)

// Cluster is a running control plane with its Prometheus and nodes.
type Cluster struct {
	*Access
	// Dir holds data and logs, and is removed by Stop.
	Dir        string
	Prometheus *Prometheus
	Nodes      *Nodes

	env   *envtest.Environment
	stops []func() error
}

// Root returns the folder of the project's go.mod, seen from the working directory.
func Root() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "PROJECT")); err == nil {
			break
		}
	}
	return dir
}

// Tool returns the path of a program that `make tools` has built.
func Tool(name string) string { return filepath.Join(Root(), "bin", "tools", name) }

// Programs are those that Start needs.
var Programs = []string{"etcd", "kube-apiserver", "kube-controller-manager", "kubectl", "prometheus"}

// Installed returns an error that says what to do if the programs have not been built.
func Installed() error {
	for _, name := range Programs {
		if _, err := os.Stat(Tool(name)); err != nil {
			return fmt.Errorf("%s is not built: run `make tools`", name)
		}
	}
	return nil
}

// Start starts an empty cluster, without Foresail's CRDs or a metrics API, whose Prometheus scrapes at the given interval.
func Start(ctx context.Context, scrapeInterval time.Duration) (*Cluster, error) {
	if err := Installed(); err != nil {
		return nil, err
	}
	silenceClients()
	dir, err := os.MkdirTemp("", "foresail-cluster-")
	if err != nil {
		return nil, err
	}
	c := &Cluster{Dir: dir}
	if err := c.start(ctx, scrapeInterval); err != nil {
		return nil, errors.Join(err, c.Stop())
	}
	return c, nil
}

func (c *Cluster) start(ctx context.Context, scrapeInterval time.Duration) error {
	config, err := c.startAPIServer()
	if err != nil {
		return err
	}
	kubeconfig := filepath.Join(c.Dir, "kubeconfig")
	if err := os.WriteFile(kubeconfig, c.env.KubeConfig, 0o600); err != nil {
		return err
	}
	if c.Access, err = NewAccess(kubeconfig, config); err != nil {
		return err
	}
	manager, err := c.Launch(Tool("kube-controller-manager"), "--kubeconfig="+c.Kubeconfig, "--leader-elect=false", "--secure-port=0",
		"--kube-api-qps=500", "--kube-api-burst=500", "--horizontal-pod-autoscaler-sync-period=2s",
		"--controllers=deployment,replicaset,statefulset,garbagecollector,horizontalpodautoscaling,serviceaccount,resourcequota,namespace,clusterrole-aggregation")
	if err != nil {
		return err
	}
	c.stops = append(c.stops, manager.Kill)
	if c.Nodes, err = startNodes(ctx, c.Clientset); err != nil {
		return err
	}
	c.stops = append(c.stops, c.Nodes.stop)
	c.Prometheus = &Prometheus{cluster: c}
	c.stops = append(c.stops, c.Prometheus.Stop)
	return c.Prometheus.configure(ctx, scrapeInterval)
}

func (c *Cluster) startAPIServer() (*rest.Config, error) {
	// With a folder of its own, the API server keeps its certificates over a restart.
	certificates := filepath.Join(c.Dir, "certificates")
	if err := os.Mkdir(certificates, 0o700); err != nil {
		return nil, err
	}
	c.env = &envtest.Environment{UseExistingCluster: new(false), ControlPlaneStartTimeout: 2 * time.Minute, ControlPlaneStopTimeout: time.Minute}
	c.env.ControlPlane.KubectlPath = Tool("kubectl")
	c.env.ControlPlane.Etcd = &envtest.Etcd{Path: Tool("etcd")}
	c.env.ControlPlane.APIServer = &envtest.APIServer{Path: Tool("kube-apiserver"), CertDir: certificates}
	c.env.ControlPlane.APIServer.Configure().
		Set("bind-address", "127.0.0.1").Set("advertise-address", "127.0.0.1").Set("endpoint-reconciler-type", "none").
		Set("shutdown-watch-termination-grace-period", "1s")
	config, err := c.env.Start()
	if err != nil {
		return nil, err
	}
	c.stops = append(c.stops, c.env.Stop)
	return config, nil
}

// RestartAPIServer stops the API server, and starts it again after the given time.
func (c *Cluster) RestartAPIServer(down time.Duration) error {
	if err := c.env.ControlPlane.APIServer.Stop(); err != nil {
		return err
	}
	time.Sleep(down)
	return c.env.ControlPlane.APIServer.Start()
}

// Stop ends everything that Start started, and removes the cluster's files.
func (c *Cluster) Stop() error {
	var errs []error
	for i := len(c.stops) - 1; i >= 0; i-- {
		errs = append(errs, c.stops[i]())
	}
	return errors.Join(append(errs, os.RemoveAll(c.Dir))...)
}

// Await polls check until it returns nil, and returns its last error if the time runs out first.
func Await(ctx context.Context, timeout time.Duration, check func() error) error {
	for deadline := time.Now().Add(timeout); ; time.Sleep(250 * time.Millisecond) {
		if err := check(); err == nil || time.Now().After(deadline) || ctx.Err() != nil {
			return err
		}
	}
}
