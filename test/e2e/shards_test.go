package e2e

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/test/cluster"
)

func TestRelabellingMovesAnObjectWithItsCheckpointAndNoDip(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	p := s.newProxy()
	p.fault.Store(new(forgetful)) // so shard b can have the history only from the checkpoint
	s.deploy(5.5, 6, time.Hour)
	s.forecast("")
	s.kubectl("", "label", "wlf", "web", "shard=a")
	b := s.startOperator("--shard-selector=shard=b", "--prometheus-url="+p.url)
	a := s.startOperator("--shard-selector=shard=a")
	s.awaitSteady()
	stop, first := s.guard(6, 20), s.status().Shard
	s.must(expect(len(s.metrics(b).Select("foresail_desired_replicas")), 0))

	s.kubectl("", "label", "--overwrite", "wlf", "web", "shard=b")
	s.requireResumed(b)
	p.fault.Store(nil)
	writes := s.metrics(a).Sum("foresail_scale_writes_total")
	s.recovers(stop)
	s.must(errors.Join(
		expect(s.metrics(a).Sum("foresail_scale_writes_total"), writes), expect(len(s.metrics(a).Select("foresail_desired_replicas")), 0),
		expect(s.status().Shard != first, true)))
}

func TestOverlappingShardsNeverBothWrite(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.deploy(5.5, 2, time.Hour)
	s.forecast("")
	s.kubectl("", "label", "wlf", "web", "red=yes", "round=yes")
	var shards [2]*cluster.Operator
	for i, selector := range []string{"red", "round"} {
		shards[i] = s.startOperator("--shard-selector="+selector, "--leader-election-lease-duration=15s")
	}
	s.awaitSteady()
	s.setDemand(8.5)
	s.awaitAtLeast(9)
	if s.metrics(shards[0]).Sum("foresail_scale_writes_total") == 0 {
		shards[0], shards[1] = shards[1], shards[0]
	}
	s.must(expect(s.metrics(shards[1]).Sum("foresail_scale_writes_total"), 0))

	s.guard(9, 20)
	s.must(shards[0].Kill()) // once its lease has run out, the other may have the object
	s.setDemand(19.5)
	s.awaitAtLeast(20)
}

func TestReleasesForDifferentNamespacesEachLeadAndHandANamespaceOver(t *testing.T) {
	t.Parallel()
	first := steadyScene(t, "--leader-elect")
	second := steadyScene(t, "--leader-elect")
	moved := newScene(t)
	moved.deploy(14.5, 6, time.Hour)
	moved.forecast("")
	// As the first release left it when it stopped watching this namespace. Its lease lives on.
	moved.kubectl("", "patch", "wlf", "web", "--subresource=status", "--type=merge", fmt.Sprintf(`-p={"status":{"shard":%q}}`, first.status().Shard))
	second.must(second.operator.Stop())
	second.startOperator("--leader-elect", "--namespaces="+moved.namespace)
	moved.awaitAtLeast(15)
}

func TestAHolderWithNoNewsKeepsItsObject(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.forecast("") // without a target, so that the status stays the same
	s.startOperator("--leader-elect")
	s.awaitCondition(v1alpha1.ConditionReady, "TargetNotFound")
	holder := s.operator
	other := s.startOperator("--shard-selector=!absent")
	s.operator = holder
	for range 30 {
		s.awaitDecisions(1)
		s.must(expect(len(s.metrics(other).Select("foresail_condition")), 0))
	}
}
