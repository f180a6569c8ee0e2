package e2e

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/api"
	promv1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"
	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/spec"
	"github.com/foresail-dev/foresail/test/cluster"
)

func TestStatusAndExplainAlsoAsAKubectlPlugin(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	plugins, page := t.TempDir(), filepath.Join(t.TempDir(), "web.html")
	s.must(os.Symlink(binary, filepath.Join(plugins, "kubectl-foresail")))
	plugin := func(args ...string) (string, error) {
		return local.Exec(t.Context(), "", "env", append([]string{"PATH=" + plugins, cluster.Tool("kubectl"), "foresail"}, args...)...)
	}
	out, err := plugin("status", "-A")
	s.must(errors.Join(err, contains(strings.Join(strings.Fields(out), " "), s.namespace+" web Deployment/web Scale")))

	out, err = plugin("explain", "web", "-n", s.namespace, "--report", page)
	html, readErr := os.ReadFile(page)
	t.Log("\n" + out)
	s.must(errors.Join(err, readErr, contains(out, "and Foresail wants"), contains(out, "If the forecast holds"), contains(out, "━━"),
		contains(out, "███"), contains(out, "by Seasonal"), expect(strings.Count(string(html), "<svg"), 2)))

	_, err = local.Exec(t.Context(), "", binary, "explain", "absent", "--namespace", s.namespace)
	s.must(contains(fmt.Sprint(err), `there is no WorkloadForecast "absent"`))
}

func TestEveryQueryOfTheDashboardTheAlertsAndTheManualWorks(t *testing.T) {
	t.Parallel()
	s := steadyScene(t)
	files := filepath.Join(cluster.Root(), chart, "files")
	s.must(local.Prometheus.Watch(t.Context(), s.operator, filepath.Join(files, "alerts.yaml")))
	client, err := api.NewClient(api.Config{Address: local.Prometheus.URL})
	s.must(err)
	query := func(expr string) model.Vector {
		value, _, _, err := promv1.NewAPI(client).Query(t.Context(), expr, time.Now())
		s.must(err)
		vector, _ := value.(model.Vector)
		return vector
	}
	awaitData := func(expr string) { s.await(expr, func() error { return expect(len(query(expr)) > 0, true) }) }

	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	fixture.ReadJSON(t, filepath.Join(files, "dashboard.json"), &dashboard)
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			awaitData(strings.NewReplacer("$namespace", s.namespace, "$name", ".*").Replace(target.Expr))
		}
	}

	var alerts struct {
		Groups []struct {
			Rules []struct{ Alert, Expr string }
		}
	}
	text, err := os.ReadFile(filepath.Join(files, "alerts.yaml"))
	s.must(errors.Join(err, yaml.Unmarshal(text, &alerts), expect(len(dashboard.Panels) > 0, true)))
	firing := func() (names string) {
		for _, rule := range alerts.Groups[0].Rules {
			for _, metric := range regexp.MustCompile(`foresail_\w+`).FindAllString(rule.Expr, -1) {
				awaitData(metric)
			}
			if len(query(rule.Expr)) > 0 {
				names += rule.Alert + " "
			}
		}
		return names
	}
	s.await("no alerts", func() error { return expect(firing(), "") })
	s.forecast("maxReplicas: 4")
	s.await("an alert", func() error { return expect(firing(), "ForesailAtMaxReplicas ") })

	for _, document := range documentedManifests(t) {
		if match := regexp.MustCompile(`query: (max\(foresail_.*)`).FindStringSubmatch(document); match != nil {
			keda := strings.Replace(match[1], `"shop"`, `"`+s.namespace+`"`, 1)
			s.await("KEDA's query", func() error { return expect(fmt.Sprint(query(keda)[0].Value), "4") })
			return
		}
	}
	t.Error("the manual has no query for KEDA")
}

// documentedManifests returns the manual's YAML blocks that are Kubernetes objects.
func documentedManifests(t *testing.T) (manifests []string) {
	pages, _ := filepath.Glob(filepath.Join(cluster.Root(), "docs", "*.md"))
	for _, page := range append(pages, filepath.Join(cluster.Root(), "README.md")) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, block := range regexp.MustCompile("(?s)```yaml\n(apiVersion.*?)```").FindAllStringSubmatch(string(text), -1) {
			manifests = append(manifests, block[1])
		}
	}
	return manifests
}

func TestEveryManifestOfTheManualAndTheSamplesApplies(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.apply(standInCRD("keda.sh", "v1alpha1", "ScaledObject"))
	s.kubectl("", "wait", "--for=condition=Established", "crd/scaledobjects.keda.sh")
	manifests := documentedManifests(t)
	s.must(expect(len(manifests) > 3, true))
	for _, document := range manifests {
		s.kubectl(document, "apply", "--dry-run=server", "-f", "-")
		var wf v1alpha1.WorkloadForecast
		if yaml.Unmarshal([]byte(document), &wf) == nil && wf.Kind == "WorkloadForecast" {
			_, err := spec.Parse(wf.Spec)
			s.must(err)
		}
	}
	s.kubectl("", "apply", "-f", "config/samples")
	s.kubectl("", "apply", "--dry-run=server", "-f", "test/kind/site.yaml")
}
