package cluster

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"time"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
	authenticationv1 "k8s.io/api/authentication/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/tools/clientcmd"
	clientcmdapi "k8s.io/client-go/tools/clientcmd/api"
)

// Install applies config/default with kubectl, and returns a kubeconfig of the operator's ServiceAccount.
func (c *Cluster) Install(ctx context.Context) (string, error) {
	if _, err := c.Kubectl(ctx, "", "apply", "-k", "config/default"); err != nil {
		return "", err
	}
	if err := c.AwaitCRDs(ctx); err != nil {
		return "", err
	}
	return c.KubeconfigFor(ctx, "foresail-system", "foresail")
}

// AwaitCRDs waits until both of Foresail's kinds are served.
func (c *Cluster) AwaitCRDs(ctx context.Context) error {
	return Await(ctx, time.Minute, func() error {
		_, err := c.Kubectl(ctx, "", "get", "workloadforecasts,forecastcheckpoints")
		return err
	})
}

// KubeconfigFor writes a kubeconfig that acts as a ServiceAccount, in its namespace, and returns the path.
func (c *Cluster) KubeconfigFor(ctx context.Context, namespace, account string) (string, error) {
	request := &authenticationv1.TokenRequest{Spec: authenticationv1.TokenRequestSpec{ExpirationSeconds: new(int64(7 * 86400))}}
	token, err := c.Clientset.CoreV1().ServiceAccounts(namespace).CreateToken(ctx, account, request, metav1.CreateOptions{})
	if err != nil {
		return "", err
	}
	config, err := clientcmd.LoadFromFile(c.Kubeconfig)
	if err != nil {
		return "", err
	}
	current := config.Contexts[config.CurrentContext]
	current.Namespace, config.AuthInfos[current.AuthInfo] = namespace, &clientcmdapi.AuthInfo{Token: token.Status.Token}
	path := filepath.Join(c.Dir, fmt.Sprintf("kubeconfig-%s-%s", namespace, account))
	return path, clientcmd.WriteToFile(*config, path)
}

// Operator is a running foresail process.
type Operator struct {
	*Process
	MetricsAddress string
	healthAddress  string
}

// RunOperator starts binary with args, which begin with "run", and keeps its listeners on loopback.
func (c *Cluster) RunOperator(binary, kubeconfig string, args ...string) (*Operator, error) {
	metrics, metricsErr := FreeAddress()
	health, healthErr := FreeAddress()
	if err := errors.Join(metricsErr, healthErr); err != nil {
		return nil, err
	}
	process, err := c.Launch(binary,
		append(args, "--kubeconfig="+kubeconfig, "--metrics-bind-address="+metrics, "--health-probe-bind-address="+health)...)
	return &Operator{Process: process, MetricsAddress: metrics, healthAddress: health}, err
}

// Ready asks the operator's readiness probe.
func (o *Operator) Ready(ctx context.Context) error {
	_, err := request(ctx, http.MethodGet, "http://"+o.healthAddress+"/readyz", nil)
	return err
}

// Metrics is one scrape of the operator.
type Metrics map[string]*dto.MetricFamily

// Metrics scrapes the operator.
func (o *Operator) Metrics(ctx context.Context) (Metrics, error) {
	response, err := request(ctx, http.MethodGet, "http://"+o.MetricsAddress+"/metrics", nil)
	if err != nil {
		return nil, err
	}
	parser := expfmt.NewTextParser(model.UTF8Validation)
	return parser.TextToMetricFamilies(response)
}

// Select returns the series of a metric that have the given labels, as name, value, name, value.
func (m Metrics) Select(name string, labels ...string) []*dto.Metric {
	var selected []*dto.Metric
	for _, metric := range m[name].GetMetric() {
		matched := 0
		for _, label := range metric.GetLabel() {
			for i := 0; i < len(labels); i += 2 {
				if label.GetName() == labels[i] && label.GetValue() == labels[i+1] {
					matched += 2
				}
			}
		}
		if matched == len(labels) {
			selected = append(selected, metric)
		}
	}
	return selected
}

// Sum adds up the selected gauges or counters, or the counts of histograms.
func (m Metrics) Sum(name string, labels ...string) float64 {
	sum := 0.0
	for _, metric := range m.Select(name, labels...) {
		sum += metric.GetGauge().GetValue() + metric.GetCounter().GetValue() + float64(metric.GetHistogram().GetSampleCount())
	}
	return sum
}
