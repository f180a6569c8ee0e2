package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/go-logr/logr"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/kubernetes"
	clientgoscheme "k8s.io/client-go/kubernetes/scheme"
	"k8s.io/client-go/rest"
	"k8s.io/klog/v2"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/foresail-dev/foresail/api/v1alpha1"
)

// Access is an administrator's way into a cluster.
type Access struct {
	// Kubeconfig is a path. Programs keep their caches beside it.
	Kubeconfig string
	Client     client.WithWatch
	Clientset  kubernetes.Interface
}

func silenceClients() {
	log.SetLogger(logr.Discard())
	klog.SetLogger(logr.Discard())
}

// NewAccess makes clients without a rate limit for a config, which the given file holds too.
func NewAccess(kubeconfig string, config *rest.Config) (*Access, error) {
	silenceClients()
	config = rest.CopyConfig(config)
	config.QPS = -1
	config.WarningHandler = rest.NoWarnings{}
	scheme := runtime.NewScheme()
	if err := errors.Join(clientgoscheme.AddToScheme(scheme), v1alpha1.AddToScheme(scheme)); err != nil {
		return nil, err
	}
	objects, err := client.NewWithWatch(config, client.Options{Scheme: scheme})
	if err != nil {
		return nil, err
	}
	clientset, err := kubernetes.NewForConfig(config)
	if err != nil {
		return nil, err
	}
	return &Access{Kubeconfig: kubeconfig, Client: objects, Clientset: clientset}, nil
}

// Exec runs a program against the cluster from the project's root, and returns what it printed.
func (a *Access) Exec(ctx context.Context, stdin, program string, args ...string) (string, error) {
	var out, errOut bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir = Root()
	cmd.Stdin = strings.NewReader(stdin)
	cmd.Stdout = &out
	cmd.Stderr = &errOut
	cmd.Env = append(os.Environ(), "KUBECONFIG="+a.Kubeconfig, "KUBECACHEDIR="+filepath.Join(filepath.Dir(a.Kubeconfig), "cache"))
	if err := cmd.Run(); err != nil {
		return out.String(), fmt.Errorf("%s %s: %w\n%s", filepath.Base(program), strings.Join(args, " "), err, errOut.String())
	}
	return out.String(), nil
}

// Kubectl runs kubectl.
func (a *Access) Kubectl(ctx context.Context, stdin string, args ...string) (string, error) {
	return a.Exec(ctx, stdin, Tool("kubectl"), args...)
}
