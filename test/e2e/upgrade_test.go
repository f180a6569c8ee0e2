package e2e

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/test/cluster"
)

// firstRelease is the commit of the oldest release that users may upgrade from.
const firstRelease = "d3434eb"

// buildRelease returns a folder with a release's sources, and its binary as foresail.
func buildRelease(t *testing.T, commit string) string {
	t.Helper()
	if err := exec.Command("git", "-C", cluster.Root(), "cat-file", "-e", commit).Run(); err != nil {
		t.Skipf("this copy of the project has no git history back to %s: %v", commit, err)
	}
	folder := t.TempDir()
	const script = `git -C "$0" archive "$1" | tar -x && go build -buildvcs=false -o foresail .`
	build := exec.CommandContext(t.Context(), "bash", "-o", "pipefail", "-c", script, cluster.Root(), commit)
	build.Dir = folder
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("building %s: %v\n%s", commit, err, out)
	}
	return folder
}

// malformedSpecs are admitted by the first release's schema, and refused by today's.
var malformedSpecs = map[string]string{
	"fraction":  `metrics: [{type: CPU, targetPerPod: "1e0.5"}]`,
	"endless":   `metrics: [{type: CPU, baselinePerPod: "1e-999999999"}]`,
	"tolerance": `behavior: {scaleDown: {tolerance: "1e0.5"}}`,
}

// This test has a cluster of its own, which begins with the first release's CRDs.
func TestAnUpgradeFromTheFirstRelease(t *testing.T) {
	t.Parallel()
	release := buildRelease(t, firstRelease)
	c := ownCluster(t)
	s, floor, careless := newSceneIn(t, c), newSceneIn(t, c), newSceneIn(t, c)
	_, err := c.Kubectl(t.Context(), "", "apply", "-k", filepath.Join(release, "config", "default"))
	s.must(errors.Join(err, c.AwaitCRDs(t.Context())))
	kubeconfig, err := c.KubeconfigFor(t.Context(), "foresail-system", "foresail")
	s.must(err)
	start := func(program, prometheus string, more ...string) *cluster.Operator {
		args := []string{"run", "--leader-elect", "--prometheus-url=" + prometheus, "--namespaces=" + s.namespace + "," + floor.namespace}
		return s.launchBinary(program, kubeconfig, append(append(args, fastFlags...), more...))
	}

	s.deploy(5.5, 2, time.Hour)
	s.forecast("predictor: {type: ELMEnsemble, elmEnsemble: {experts: 2}}")
	floor.deploy(5.5, 2, time.Hour)
	floor.applyHPA(2, 5)
	floor.forecast("mode: HPAFloor")
	for name, overrides := range malformedSpecs {
		careless.apply(manifest(name, overrides))
	}
	old := start(filepath.Join(release, "foresail"), c.Prometheus.URL)
	s.awaitSteady()
	s.awaitCheckpoint()
	floor.awaitFloor(5, true)
	floor.awaitReplicas(5)
	stop := s.guard(6, 20)
	floor.guard(5, 5)

	// As in a rolling update, both versions run for a while. They have different leases.
	_, err = c.Install(t.Context())
	s.must(err)
	p := s.newProxy()
	p.fault.Store(new(forgetful))
	current := start(binary, p.url, "--namespaces="+careless.namespace)
	for name := range malformedSpecs {
		careless.must(contains(careless.awaitConditionOf(name, v1alpha1.ConditionReady, "InvalidSpec"), "is not a quantity"))
	}
	s.operator = old
	s.setDemand(6.5)
	s.awaitAtLeast(7)
	s.awaitDecisions(40)
	s.must(errors.Join(
		expect(s.metrics(current).Sum("foresail_scale_writes_total"), 0),
		expect(len(s.metrics(current).Select("foresail_desired_replicas")), 0),
	))

	s.must(old.Stop())
	s.operator = current
	s.await("the takeover", func() error { return expect(len(s.metrics(current).Select("foresail_desired_replicas")), 2) })
	s.await("the stored model", func() error {
		return errors.Join(expect(s.status().ObservedAt != nil, true), expect(s.status().Metrics[0].Predictor, "ELMEnsemble"))
	})
	s.awaitHistory(50 * time.Minute)
	p.fault.Store(nil)
	s.recovers(stop)

	floor.await("the finalizer to go", func() error {
		return expect(floor.kubectl("", "get", "wlf", "web", "-o=jsonpath={.metadata.finalizers}"), "")
	})
	floor.kubectl("", "delete", "wlf", "web")
	floor.awaitFloor(2, false)
	careless.requireReadableAndEditable()
}

func (s *scene) requireReadableAndEditable() {
	s.Helper()
	listed, err := s.cluster.Exec(s.Context(), "", binary, "status", "-A")
	s.must(err)
	for name := range malformedSpecs {
		s.must(contains(listed, fmt.Sprintf(" %s ", name)))
		s.kubectl("", "patch", "wlf", name, "--type=merge", `-p={"spec":{"maxReplicas":7}}`)
		s.awaitConditionOf(name, v1alpha1.ConditionReady, "InvalidSpec")
		s.apply(manifest(name, ""))
		s.awaitConditionOf(name, v1alpha1.ConditionReady, "TargetNotFound")
	}
}
