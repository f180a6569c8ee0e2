package history

import (
	"fmt"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
)

// Source is a metric of a workload, or a query.
type Source struct {
	Workload  Workload
	Selection demand.Selection
	// Startup is the age until which a pod's usage is left out.
	Startup time.Duration
	// Query, if set, replaces all of the above. It must give one series.
	Query string
}

// podsLabel marks the series that counts pods in the answer to a workload's query.
const podsLabel = "foresail_pods"

func metricName(resource corev1.ResourceName) string {
	if resource == corev1.ResourceCPU {
		return "container_cpu_usage_seconds_total"
	}
	return "container_memory_working_set_bytes"
}

// containerSelector leaves out cAdvisor's series for whole pods and for the sandbox, which would count twice.
// It does not test the image label, which the kubelet's resource endpoint lacks.
func (c *Client) containerSelector(resource corev1.ResourceName, namespace, more string) string {
	return fmt.Sprintf(`%s{namespace=%q,container!="",container!="POD"%s%s}`, metricName(resource), namespace, more, c.matchers)
}

// workloadQuery returns PromQL for two series, to be evaluated at the end of each step: the total, and the
// number of pods in it. "max by" makes duplicate scrapes and restarted containers count once.
func (c *Client) workloadQuery(s Source, step time.Duration) string {
	more := fmt.Sprintf(",pod=~%q", s.Workload.podPattern())
	owners := fmt.Sprintf("namespace=%q%s%s", s.Workload.Namespace, more, c.matchers)
	if s.Selection.Container != "" {
		more += fmt.Sprintf(",container=%q", s.Selection.Container)
	}
	samples, short := c.containerSelector(s.Selection.Resource, s.Workload.Namespace, more), c.options.RateWindow
	over := func(function string, span time.Duration) string {
		return fmt.Sprintf("max by (pod, container) (%s(%s[%s]))", function, samples, series.FormatDuration(span))
	}
	existed := func(ago time.Duration) string {
		return fmt.Sprintf("last_over_time(%s[%s] offset %s)", samples, series.FormatDuration(short), series.FormatDuration(max(ago, time.Second)))
	}
	// Where kube-state-metrics runs, it exposes pods of other owners whose names fit the pattern.
	strangers := fmt.Sprintf(`kube_pod_owner{%s,owner_name!~%q,owner_name!="<none>",owner_name!=""}`, owners, s.Workload.ownerPattern())

	var usage, counted string
	if s.Selection.Resource == corev1.ResourceCPU {
		// A pod that was warming up during the step counts with its latest rate, if that is lower.
		usage = over("rate", max(step, short))
		if step > short {
			usage = fmt.Sprintf("((%s < %s) unless on (pod) %s or %[2]s)", over("rate", short), usage, existed(step+s.Startup))
		}
		settled := fmt.Sprintf("and on (pod) %s unless on (pod) %s", existed(short+s.Startup), strangers)
		usage += " " + settled
		// The count is absent, and the step a gap, unless there are samples at both ends of the step.
		counted = fmt.Sprintf("%s %s and on () %s", over("last_over_time", short), settled, existed(step-short/2))
	} else {
		// A deleted pod's last sample lingers. Where kube-state-metrics runs, it says which pods still exist.
		usage = fmt.Sprintf("%s and on (pod) %s unless on (pod) %s", over("last_over_time", short), existed(s.Startup), strangers)
		usage = fmt.Sprintf("%s and on (pod) kube_pod_owner{%s} or (%[1]s unless on () kube_pod_owner{%[2]s})", usage, owners)
		counted = usage
	}
	return fmt.Sprintf(`sum(%s) or label_replace(count(count by (pod) (%s)), %q, "true", "", "")`, usage, counted, podsLabel)
}
