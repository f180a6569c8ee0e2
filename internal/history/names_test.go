package history

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/prometheus/promql/parser"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/rand"
	"pgregory.net/rapid"

	"github.com/foresail-dev/foresail/internal/fixture"
)

func matches(w Owner, pod string) bool {
	return regexp.MustCompile("^(?:" + w.podPattern() + ")$").MatchString(pod)
}

func TestThePatternMatchesEveryPodThatKubernetesCanName(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := strings.Repeat("a.", 60)[:rapid.IntRange(40, 70).Draw(t, "length")]
		prefix := name + "-" + rand.SafeEncodeString(fmt.Sprint(rapid.Uint32().Draw(t, "hash"))) + "-"
		if pod := prefix[:min(len(prefix), 58)] + rand.String(5); !matches(Owner{Name: name}, pod) {
			t.Fatalf("%s is missed", pod)
		}
	})
}

func TestThePatternLeavesOutSiblings(t *testing.T) {
	for _, pod := range []string{"api-worker-5d7c9b8f64-x2x4z", "api-worker-x2x4z", "api-0", "api2-5d7c9b8f64-x2x4z", "my-api-5d7c9b8f64-x2x4z"} {
		if matches(Owner{Name: "api"}, pod) {
			t.Errorf("%s is taken for a pod of the Deployment api", pod)
		}
	}
	if set := (Owner{Name: "a.b", Naming: ByOrdinal}); !matches(set, "a.b-12") || matches(set, "axb-12") || matches(set, "a.b-db-1") {
		t.Error("wrong about the StatefulSet a.b")
	}
}

// requireConfined fails unless every selector of query is bound to namespace.
func requireConfined(t interface{ Fatalf(string, ...any) }, query, namespace string) {
	expr, err := parser.NewParser(parser.Options{}).ParseExpr(query)
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	for _, matchers := range parser.ExtractSelectors(expr) {
		if text := matcherList(matchers).String(); !strings.Contains(text, fmt.Sprintf(",namespace=%q", namespace)) || !strings.Contains(text, `,cluster="eu"`) {
			t.Fatalf("%s has the loose selector %s", query, text)
		}
	}
}

func TestNamesCannotEscapeTheirQuotes(t *testing.T) {
	client := newClient(t, "http://127.0.0.1:1", func(o *Options) { o.Matchers = `cluster="eu"` })
	rapid.Check(t, func(t *rapid.T) {
		odd := rapid.StringOfN(rapid.RuneFrom([]rune(`a"\{}.*|,=~) %s`+"\n`")), 1, 12, -1)
		source := Source{Namespace: odd.Draw(t, "namespace")}
		for range 2 {
			source.Owners = append(source.Owners, Owner{Name: odd.Draw(t, "name"), Naming: Naming(rapid.IntRange(0, 2).Draw(t, "naming"))})
		}
		source.Resource = rapid.SampledFrom([]corev1.ResourceName{"cpu", "memory"}).Draw(t, "resource")
		source.Container = odd.Draw(t, "container")
		source.Warmup = time.Minute
		source.Uncounted.Names = rapid.SliceOfN(odd, 0, 2).Draw(t, "uncounted")
		requireConfined(t, client.newWorkloadQuery(source, fixture.Step).String(), source.Namespace)
	})
}
