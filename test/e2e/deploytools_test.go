package e2e

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
)

// helmApp runs Helm on a user's chart that has the given manifests.
func (s *scene) helmApp(manifests []string, args ...string) error {
	folder := s.TempDir()
	s.must(errors.Join(
		os.Mkdir(filepath.Join(folder, "templates"), 0o700),
		os.WriteFile(filepath.Join(folder, "Chart.yaml"), []byte("{apiVersion: v2, name: app, version: 1.0.0}"), 0o600),
		os.WriteFile(filepath.Join(folder, "templates", "all.yaml"), []byte(strings.Join(manifests, "\n---\n")), 0o600),
	))
	_, err := helm(s.T, local, "", append(args, "app", folder, "-n", s.namespace)...)
	return err
}

func TestHelmKeepsANewAppThatHasNoHistoryYet(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.setDemand(1)
	s.startOperator()
	installed := make(chan error)
	go func() {
		installed <- s.helmApp([]string{workload("Deployment", "replicas: 2"), manifest("web", "forecast: {}")}, "install", "--rollback-on-failure", "--timeout=2m")
	}()
	s.backfill(2, 0)
	s.must(<-installed)
	s.awaitCondition(v1alpha1.ConditionReady, "WarmingUp")
}

func TestHelmsConflictWithAFloorIsForetoldAndTheManualsWayAvoidsIt(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.deploy(5.5, 2, time.Hour)
	withMinimum := []string{hpaManifest(2, 5), manifest("web", "mode: HPAFloor")}
	s.must(s.helmApp(withMinimum, "install"))
	s.startOperator()
	s.awaitFloor(5, true)
	s.must(errors.Join(
		contains(s.awaitEvent("MinReplicasApplied"), "helm applies spec.minReplicas"),
		contains(fmt.Sprint(s.helmApp(withMinimum, "upgrade")), ".spec.minReplicas"),
	))
	without := []string{strings.Replace(withMinimum[0], "minReplicas: 2, ", "", 1), withMinimum[1]}
	s.must(s.helmApp(without, "upgrade"))
	s.must(expect(s.kubectl("", "get", "hpa", "web", "-o=jsonpath={.spec.minReplicas}"), "5"))
}

func TestTheShortNameWorksBesideArgoWorkflows(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.apply(strings.Replace(standInCRD("argoproj.io", "v1alpha1", "Workflow"), "names: {", "names: {shortNames: [wf], ", 1))
	s.kubectl("", "wait", "--for=condition=Established", "crd/workflows.argoproj.io")
	s.forecast("")
	for _, name := range []string{"wlf", "wf.foresail.dev"} {
		s.must(contains(s.kubectl("", "get", name, "-o=name"), "workloadforecast.foresail.dev/web"))
	}
}

func TestKubectlExplainGivesOurDefaultsForBehavior(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	explain := func(field string) string {
		return strings.Join(strings.Fields(s.kubectl("", "explain", "workloadforecast.spec.behavior"+field)), " ")
	}
	s.must(errors.Join(contains(explain(".scaleDown.stabilizationWindowSeconds"), "The default is 0."), contains(explain(".scaleUp.tolerance"), "The default is 0.")))
	all := explain("") + explain(".scaleUp") + explain(".scaleDown")
	for _, ofHPA := range []string{"300", "10%", "4 pods", "double"} {
		s.must(expect(strings.Contains(all, ofHPA), false))
	}
}
