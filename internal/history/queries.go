package history

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
)

// Source is a metric of a workload, or a query.
type Source struct {
	Namespace string
	// Owners has one entry, unless a custom kind has several controllers create its pods.
	Owners []Owner
	demand.Past
	// Query, if set, replaces all of the above. It must give one series.
	Query string
}

// podsLabel marks the series that counts pods in the answer to a workload's query.
const podsLabel = "foresail_pods"

// maxQueryBytes is VictoriaMetrics's default limit.
const maxQueryBytes = 16 << 10

func metricName(resource corev1.ResourceName) string {
	if resource == corev1.ResourceCPU {
		return "container_cpu_usage_seconds_total"
	}
	return "container_memory_working_set_bytes"
}

func (c *Client) selector(metric, namespace, more string) expr {
	return expr(fmt.Sprintf(`%s{namespace=%q%s%s}`, metric, namespace, more, c.matchers))
}

// containerSelector leaves out cAdvisor's series for whole pods and for the sandbox, which would count twice.
// It does not test the image label, which the kubelet's resource endpoint lacks.
func (c *Client) containerSelector(resource corev1.ResourceName, namespace, more string) expr {
	return c.selector(metricName(resource), namespace, `,container!="",container!="POD"`+more)
}

// workloadQuery writes package demand's definition in PromQL, to be evaluated at the end of each step.
// Readiness and ownership come from kube-state-metrics. For pods that it does not report, age stands in.
type workloadQuery struct {
	demand.Past
	step, window time.Duration
	// span is what a step's rate covers.
	span time.Duration

	samples, readiness, owners expr
	// strangers are pods of other owners whose names fit the pattern.
	strangers expr
	// uncounted are the pods of Past.Uncounted. It is empty if there are none.
	uncounted expr
}

// workloadQueryText names no more of the uncounted pods than fit into a query.
func (c *Client) workloadQueryText(s Source, step time.Duration) string {
	for {
		text := c.newWorkloadQuery(s, step).String()
		names := s.Uncounted.Names
		if len(text) <= maxQueryBytes || len(names) == 0 {
			return text
		}
		s.Uncounted.Names = names[:len(names)*3/4]
	}
}

func (c *Client) newWorkloadQuery(s Source, step time.Duration) workloadQuery {
	ownPods := fmt.Sprintf(",pod=~%q", anyOf(s.Owners, Owner.podPattern))
	otherControllers := fmt.Sprintf(`,owner_is_controller!="false",owner_name!~%q,owner_name!="<none>",owner_name!=""`,
		anyOf(s.Owners, Owner.controllerPattern))
	container := ""
	if s.Container != "" {
		container = fmt.Sprintf(",container=%q", s.Container)
	}
	q := workloadQuery{
		Past:      s.Past,
		step:      step,
		window:    c.options.RateWindow,
		span:      max(step, c.options.RateWindow),
		samples:   c.containerSelector(s.Resource, s.Namespace, ownPods+container),
		readiness: c.selector("kube_pod_status_ready", s.Namespace, ownPods+`,condition="true"`),
		owners:    c.selector("kube_pod_owner", s.Namespace, ownPods),
	}
	q.strangers = c.selector("kube_pod_owner", s.Namespace, ownPods+otherControllers).seen(q.span, 0)
	if names := s.Uncounted.Names; len(names) > 0 {
		named := fmt.Sprintf(",pod=~%q", anyOf(names, regexp.QuoteMeta))
		sinceCreated := expr(fmt.Sprintf("(vector(time()) >= %d)", s.Uncounted.Since.Unix()))
		q.uncounted = c.containerSelector(s.Resource, s.Namespace, named).seen(q.span, 0).op("and on ()", sinceCreated)
	}
	return q
}

func anyOf[T any](items []T, pattern func(T) string) string {
	patterns := make([]string, len(items))
	for i, item := range items {
		patterns[i] = pattern(item)
	}
	return strings.Join(patterns, "|")
}

// String returns PromQL for two series: the total, and the number of pods in it.
func (q workloadQuery) String() string {
	total, pods := q.memory()
	if q.Resource == corev1.ResourceCPU {
		total, pods = q.cpu()
	}
	return string(total.op("or", pods.labelled(podsLabel, "", "")))
}

// cpu is the mean over the step. A pod that had not settled when the step began counts for no more than the
// average settled pod, for the share of the step in which it was ready.
func (q workloadQuery) cpu() (total, pods expr) {
	// Each restart of a container has a series of its own, with another id. Duplicate scrapes share the id, or
	// lack it altogether.
	// This is rate, spelled so that VictoriaMetrics too counts a pod only for its part of the step.
	usage := q.samples.over("increase", q.span, 0).
		in("max by (pod, container, id) ").
		labelled("has_id", "id", ".+").
		in("sum by (pod, container, has_id) ").
		in("max by (pod, container) ").
		in("sum by (pod) ").
		op("/", expr(fmt.Sprint(q.span.Seconds())))
	// Unlike rate, deriv does not thin out a pod that ran for only a part of the step.
	// Of a lone sample VictoriaMetrics makes a slope of zero.
	twoSamples := q.samples.over("count_over_time", q.span, 0).op(">", "1")
	pace := byPod(q.samples.over("deriv", q.span, 0).op(">=", "0").op("and", twoSamples))
	settled := q.warmedUp(q.counted(q.span), q.span)
	readyShare := q.shareOfStep("sum_over_time", q.ReadyAfter)
	allowance := readyShare.op("*", pace.of(settled).in("avg").in("scalar"))
	total = usage.of(settled).or(lesser(usage.except(q.strangers), allowance)).in("sum")

	// Each pod counts for its share of the step, as its usage does.
	ran := q.samples.seen(q.span, 0).except(q.strangers)
	pods = q.shareOfStep("count_over_time", 0).of(settled).or(readyShare.of(ran)).in("sum")
	// The count is absent, and the step a gap, unless there are samples at both ends of the step.
	atStart := q.samples.seen(q.window, max(q.step-q.window/2, time.Second))
	atEnd := q.samples.seen(q.window, 0)
	return total, pods.op("and on ()", atStart).op("and on ()", atEnd)
}

// memory is the usage at the step's end. A deleted pod's last sample lingers, but kube-state-metrics drops the
// pod at once.
func (q workloadQuery) memory() (total, pods expr) {
	usage := byPod(q.samples.seen(q.window, 0))
	deleted := q.owners.seen(q.window, 0).except(q.owners)
	present := usage.of(q.counted(0)).except(deleted)
	if q.Warmup == 0 {
		return present.in("sum"), present.in("count")
	}
	settled := q.warmedUp(present, 0)
	allowance := usage.op("*", "0").op("+", settled.in("avg").in("scalar"))
	return settled.or(lesser(present, allowance)).in("sum"), present.in("count")
}

// byPod adds up each pod's containers. Of duplicate scrapes, and of a dead container that lingers, one counts.
func byPod(containers expr) expr {
	return containers.in("max by (pod, container) ").in("sum by (pod) ")
}

// lesser returns the lower of the two for each pod that both have, and NaN where the second is.
func lesser(usage, allowance expr) expr {
	excess := expr(fmt.Sprintf("clamp_min(%s, 0)", usage.op("- on (pod)", allowance)))
	return usage.op("- on (pod)", excess)
}

// reported returns the pods whose readiness is known in this step.
func (q workloadQuery) reported() expr { return q.readiness.seen(q.span, 0) }

// counted returns the pods that counted the given time ago.
func (q workloadQuery) counted(ago time.Duration) expr {
	// The uid tells a StatefulSet's pod from an earlier one of the same name.
	hadBeenReady := q.readiness.over("max_over_time", demand.ReadinessMemory, ago).
		op("==", "1").
		op("and on (pod, uid)", q.reported())
	oldEnough := q.unreported(q.samples.seen(q.window, ago+q.ReadyAfter))
	return hadBeenReady.or(oldEnough).except(q.strangers)
}

// unreported keeps the pods for which age must stand in for readiness.
func (q workloadQuery) unreported(pods expr) expr {
	pods = pods.except(q.reported())
	if q.uncounted != "" {
		pods = pods.except(q.uncounted)
	}
	return pods
}

// warmedUp keeps the pods that were past their warm-up the given time ago.
func (q workloadQuery) warmedUp(pods expr, ago time.Duration) expr {
	if q.Warmup == 0 {
		return pods
	}
	return pods.of(q.samples.seen(q.window, ago+q.Warmup))
}

// shareOfStep returns a share of the step for each pod: with sum_over_time that in which it was ready, and with
// count_over_time that in which it existed. For an unreported pod, it is that in which it had the given age.
func (q workloadQuery) shareOfStep(function string, age time.Duration) expr {
	share := func(ofPod, selector expr) expr {
		inWholeStep := selector.over("count_over_time", q.span, 0).in("max").in("scalar")
		return ofPod.in("max by (pod) ").op("/", inWholeStep)
	}
	reported := share(q.readiness.over(function, q.span, 0), q.readiness)
	byAge := share(q.samples.over("count_over_time", q.span, age), q.samples)
	return reported.or(q.unreported(byAge))
}
