package e2e

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/test/cluster"
)

const chart = "charts/foresail"

func helm(t *testing.T, c *cluster.Cluster, values string, args ...string) (string, error) {
	if values != "" {
		args = append(args, "--values=-")
	}
	return c.Exec(t.Context(), values, cluster.Tool("helm"), args...)
}

// runAsRendered plays the kubelet for the chart's pod: it runs the operator with that pod's arguments,
// environment, Secret files and ServiceAccount.
func (s *scene) runAsRendered(namespace, name string) {
	s.Helper()
	var deployment appsv1.Deployment
	s.await("the operator's pods, under restricted Pod Security", func() error {
		err := local.Client.Get(s.Context(), client.ObjectKey{Namespace: namespace, Name: name}, &deployment)
		return errors.Join(err, expect(deployment.Status.ReadyReplicas, 2))
	})
	secret := func(name string) map[string][]byte {
		var found corev1.Secret
		s.must(local.Client.Get(s.Context(), client.ObjectKey{Namespace: namespace, Name: name}, &found))
		return found.Data
	}
	pod, root := deployment.Spec.Template.Spec, s.TempDir()
	container, replacements := pod.Containers[0], []string{"/etc/foresail", root + "/etc/foresail"}
	for _, variable := range container.Env {
		if from := variable.ValueFrom; from != nil {
			replacements = append(replacements, "$("+variable.Name+")", string(secret(from.SecretKeyRef.Name)[from.SecretKeyRef.Key]))
		}
	}
	for i, volume := range pod.Volumes {
		if volume.Secret == nil {
			continue
		}
		folder := filepath.Join(root, container.VolumeMounts[i].MountPath)
		for key, data := range secret(volume.Secret.SecretName) {
			s.must(errors.Join(os.MkdirAll(folder, 0o700), os.WriteFile(filepath.Join(folder, key), data, 0o600)))
		}
	}
	var args []string
	for _, arg := range container.Args {
		args = append(args, strings.NewReplacer(replacements...).Replace(arg))
	}
	kubeconfig, err := local.KubeconfigFor(s.Context(), namespace, pod.ServiceAccountName)
	s.must(err)
	s.launch(kubeconfig, args)
}

func (s *scene) restrictedNamespace() string {
	name := s.namespace + "-operator"
	s.apply(fmt.Sprintf("{apiVersion: v1, kind: Namespace, metadata: {name: %s, labels: {pod-security.kubernetes.io/enforce: restricted}}}", name))
	return name
}

func TestTheChartScalesWithNamespacedRightsAndCredentialsFromASecret(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	upstream, err := url.Parse(local.Prometheus.URL)
	s.must(err)
	gateway := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer open-sesame" {
			http.Error(w, "who are you?", http.StatusUnauthorized)
			return
		}
		httputil.NewSingleHostReverseProxy(upstream).ServeHTTP(w, r)
	}))
	t.Cleanup(gateway.Close)
	home := s.restrictedNamespace()
	s.kubectl("", "create", "secret", "generic", "prometheus", "-n", home, "--from-literal=url="+gateway.URL, "--from-literal=token=open-sesame",
		"--from-literal=http.yaml=authorization: {credentials_file: token}")
	_, err = helm(t, local, fmt.Sprintf(`
crds: {install: false}
namespaces: [%s]
prometheus: {rateWindow: 6s, secret: {name: prometheus, urlKey: url, httpConfigKey: http.yaml}}
extraArgs: [--interval=1s]`, s.namespace), "install", "scoped", chart, "-n", home)
	s.must(err)
	s.deploy(5.5, 2, time.Hour)
	s.forecast("")
	// An earlier installation, in a namespace where this one has no rights, still holds the object.
	s.kubectl("", "patch", "wlf", "web", "--subresource=status", "--type=merge", `-p={"status":{"shard":"elsewhere/foresail"}}`)
	s.refusalsExpected = true
	s.runAsRendered(home, "scoped-foresail")
	s.awaitSteady()
	s.awaitSource(pilot.FromMetricsAPI)
	s.awaitCheckpoint()
	answer, _ := local.Kubectl(t.Context(), "", "auth", "can-i", "list", "pods", "-n=default", "--as=system:serviceaccount:"+home+":scoped-foresail")
	s.must(expect(answer, "no\n"))
}

func TestTheChartDeploysShardsWithClusterWideRights(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	home := s.restrictedNamespace()
	_, err := helm(t, local, fmt.Sprintf(`
crds: {install: false}
prometheus: {rateWindow: 6s, url: %q}
shards: [{name: left, selector: side=left}, {name: right, selector: "side in (right, middle)"}]
extraTargets: [{group: apps, kind: ReplicaSet, resource: replicasets}]
extraArgs: [--interval=1s]`, local.Prometheus.URL), "install", "wide", chart, "-n", home)
	s.must(err)
	s.deploy(5.5, 2, time.Hour)
	s.forecast("")
	s.kubectl("", "label", "wlf", "web", "side=right")
	s.runAsRendered(home, "wide-foresail-right")
	s.awaitSteady()
	s.awaitSource(pilot.FromMetricsAPI)
	s.must(contains(s.kubectl("", "get", "deployments,poddisruptionbudgets", "-n", home, "-o=name"), "poddisruptionbudget.policy/wide-foresail-left"))
}

// standInCRD lets the cluster hold a kind of another project.
func standInCRD(group, version, kind string) string {
	return fmt.Sprintf(`
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: %[4]s.%[1]s}
spec:
  group: %[1]s
  scope: Namespaced
  names: {kind: %[3]s, plural: %[4]s}
  versions: [{name: %[2]s, served: true, storage: true, schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}}]`,
		group, version, kind, strings.ToLower(kind)+"s")
}

func TestInstallUpgradeAndUninstall(t *testing.T) {
	t.Parallel()
	c := ownCluster(t)
	s := &scene{T: t}
	run := func(out string, err error) string { t.Helper(); s.must(err); return out }
	refused := func(values, want string) {
		t.Helper()
		_, err := helm(t, c, values, "install", "foresail", chart)
		s.must(contains(fmt.Sprint(err), want))
	}
	refused("", "Foresail needs Prometheus: --set prometheus.url=")
	refused("prometheus: {url: prometheus:9090}", "/prometheus/url")
	refused("{prometheus: {url: 'http://p'}, replicaCount: 3}", "replicaCount")

	// An older chart, whose CRD lacks a column.
	older := filepath.Join(t.TempDir(), "foresail")
	s.must(os.CopyFS(older, os.DirFS(filepath.Join(cluster.Root(), chart))))
	crd := filepath.Join(older, "files/crds/foresail.dev_workloadforecasts.yaml")
	text, err := os.ReadFile(crd)
	s.must(errors.Join(err, os.WriteFile(crd, []byte(strings.Replace(string(text), "name: Predictor", "name: Older", 1)), 0o600)))
	run(helm(t, c, "", "install", "foresail", older, "--set=prometheus.url=http://p:9090", "-n=foresail-system", "--create-namespace"))
	s.must(c.AwaitCRDs(t.Context()))
	run(c.Kubectl(t.Context(), "", "apply", "-f", "config/samples"))
	s.must(contains(run(c.Kubectl(t.Context(), "", "get", "wf")), "OLDER"))

	for _, kind := range []string{"ServiceMonitor", "PrometheusRule"} {
		run(c.Kubectl(t.Context(), standInCRD("monitoring.coreos.com", "v1", kind), "apply", "-f", "-"))
	}
	run(c.Kubectl(t.Context(), "", "wait", "--for=condition=Established", "crd", "--all"))
	run(helm(t, c, `
prometheus: {url: "http://p:9090", matchers: 'cluster="eu"', httpConfig: {http_headers: {X-Scope-OrgID: {values: [a]}}}}
serviceMonitor: {enabled: true, labels: {release: monitoring}}
prometheusRule: {enabled: true}
grafanaDashboard: {enabled: true}
networkPolicy: {enabled: true, metricsFrom: [{podSelector: {}}], egress: [{ports: [{port: 443}]}]}
tolerations: [{operator: Exists}]`, "upgrade", "foresail", chart, "-n=foresail-system"))
	const kinds = "deployments,servicemonitors,prometheusrules,networkpolicies,configmaps,poddisruptionbudgets,clusterroles"
	ours := func() int {
		return len(strings.Fields(run(c.Kubectl(t.Context(), "", "get", kinds, "-A", "-o=name", "-l=app.kubernetes.io/instance=foresail"))))
	}
	s.must(errors.Join(expect(ours(), 10), contains(run(c.Kubectl(t.Context(), "", "get", "wlf")), "PREDICTOR")))

	run(helm(t, c, "", "uninstall", "foresail", "-n=foresail-system"))
	var kept v1alpha1.WorkloadForecast
	s.must(errors.Join(expect(ours(), 0), c.Client.Get(t.Context(), client.ObjectKey{Namespace: "default", Name: "web"}, &kept)))
	run(helm(t, c, "", "install", "foresail", chart, "--set=prometheus.url=http://p:9090", "-n=foresail-system")) // adopts the CRDs it left
}

func TestTheInstallerIsOneFileThatApplies(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	path := filepath.Join(t.TempDir(), "install.yaml")
	_, err := local.Exec(t.Context(), "", "make", "installer", "INSTALLER="+path, "IMAGE=example/foresail:1", "PROMETHEUS_URL=http://p:9090")
	s.must(err)
	out, err := local.Kubectl(t.Context(), "", "apply", "--dry-run=server", "-f", path, "-o=yaml")
	s.must(errors.Join(err, contains(out, "- --prometheus-url=http://p:9090"), contains(out, "image: example/foresail:1")))
	s.await("the pods of config/default, under restricted Pod Security", func() error {
		return expect(s.kubectl("", "get", "deployment", "foresail", "-n=foresail-system", "-o=jsonpath={.status.readyReplicas}"), "2")
	})
}
