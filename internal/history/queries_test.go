package history

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/prometheus/promql/parser"
	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/fixture"
)

var update = flag.Bool("update", false, "rewrite the queries in testdata")

// The files show each query whole. What the queries give is tested in test/e2e, on the real Prometheus.
func TestTheQueriesAreThoseInTestdata(t *testing.T) {
	client := newClient(t, "http://127.0.0.1:1", nil)
	for _, resource := range []corev1.ResourceName{corev1.ResourceCPU, corev1.ResourceMemory} {
		source := Source{
			Namespace: "shop",
			Owners:    []Owner{{Name: "web", Naming: ByOrdinal}},
			Past:      demand.Past{Selection: demand.Selection{Resource: resource}, ReadyAfter: time.Minute},
		}
		query, err := parser.NewParser(parser.Options{}).ParseExpr(client.newWorkloadQuery(source, fixture.Step).String())
		if err != nil {
			t.Fatal(err)
		}
		got := query.Pretty(0) + "\n"
		path := "testdata/" + string(resource) + ".promql"
		if *update {
			if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if want, err := os.ReadFile(path); err != nil || got != string(want) {
			t.Errorf("the query differs from %s (%v); if that is meant, run this test with -update", path, err)
		}
	}
}

func TestAQueryFitsVictoriaMetricsLimitWhateverTheNames(t *testing.T) {
	client := newClient(t, "http://127.0.0.1:1", func(o *Options) { o.Matchers = `cluster="production-eu-west-1"` })
	source := Source{Namespace: strings.Repeat("n", 63), Owners: []Owner{{Name: strings.Repeat("w", 50)}}}
	source.Selection = demand.Selection{Resource: corev1.ResourceCPU, Container: strings.Repeat("c", 30)}
	source.Warmup = time.Minute
	source.Uncounted.Names = slices.Repeat([]string{strings.Repeat("p", 63)}, 5000)
	if size := len(client.workloadQueryText(source, fixture.Step)); size > maxQueryBytes {
		t.Errorf("%d bytes", size)
	}
}
