package sim

import (
	"fmt"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// never is later than any simulation runs.
var never = time.Date(9999, time.January, 1, 0, 0, 0, 0, time.UTC)

type pod struct {
	name     string
	revision *revision
	created  time.Time
	// scheduled is when it gets a node, and started when its containers last start.
	scheduled, started time.Time
	// readyFrom is when it next passes its probe.
	readyFrom time.Time

	ready, hasServed bool
	// changed is when ready last changed.
	changed  time.Time
	restarts int32
	// containers is empty while they do not run.
	containers []*Series
	// readiness is what kube-state-metrics reports.
	readiness *Series
}

// revision is a template and its ReplicaSet.
type revision struct {
	Template
	owner metav1.OwnerReference
	spec  corev1.PodSpec
	// replicas is the count that the ReplicaSet asks for.
	replicas int32
	pods     []*pod
}

// The letters that Kubernetes uses in the hash and in the suffix of a pod's name.
const (
	hashLetters   = "456789bcdf"
	suffixLetters = "bcdfghjklmnpqrstvwxz2456789"
)

func generatedName(prefix, letters string, serial int) string {
	var suffix [5]byte
	for i := range suffix {
		suffix[i] = letters[serial%len(letters)]
		serial /= len(letters)
	}
	return prefix + "-" + string(suffix[:])
}

func (c *Cluster) newRevision(t Template) *revision {
	c.revisionsMade++
	r := &revision{Template: t}
	r.owner = metav1.OwnerReference{Kind: "ReplicaSet", Name: generatedName(Name, hashLetters, c.revisionsMade), Controller: new(true)}
	if c.workload.OneByOne {
		r.owner.Kind = "StatefulSet"
		r.owner.Name = Name
	}
	r.spec.Containers = []corev1.Container{c.container("app", t.Request, t.Limit)}
	if t.Sidecar != nil {
		r.spec.Containers = append(r.spec.Containers, c.container("sidecar", t.Sidecar.Request, t.Sidecar.Limit))
		if t.Sidecar.First {
			slices.Reverse(r.spec.Containers)
		}
	}
	return r
}

func (c *Cluster) container(name string, request, limit float64) corev1.Container {
	list := func(amount float64) corev1.ResourceList {
		if amount == 0 {
			return nil
		}
		return corev1.ResourceList{c.workload.Resource: resource.MustParse(fmt.Sprintf("%.9f", amount))}
	}
	return corev1.Container{Name: name, Resources: corev1.ResourceRequirements{Requests: list(request), Limits: list(limit)}}
}

// start sets the time at which the containers start, and from it the time of readiness.
func (p *pod) start(at time.Time) {
	p.started = at
	p.readyFrom = at.Add(p.revision.Startup)
	if p.revision.NeverReady {
		p.readyFrom = never
	}
}

// probe updates the pod's readiness, and reports whether anything that the API shows has changed.
func (p *pod) probe(now time.Time, tick time.Duration) bool {
	if ready := !now.Before(p.readyFrom); ready != p.ready {
		p.ready = ready
		p.hasServed = true
		p.changed = now
		return true
	}
	just := func(t time.Time) bool { return !now.Before(t) && now.Sub(t) < tick }
	return just(p.scheduled) || just(p.started)
}

// usage returns what the container that serves uses, given its share of the load.
func (p *pod) usage(now time.Time, share float64) float64 {
	t := &p.revision.Template
	used := t.Idle + share
	if now.Sub(p.started) < t.BurnFor {
		used += t.Burn
	}
	if t.Limit > 0 {
		return min(used, t.Limit)
	}
	return used
}

// object returns the pod as the API server has it.
func (p *pod) object(now time.Time) corev1.Pod {
	object := corev1.Pod{Spec: p.revision.spec}
	object.Name = p.name
	object.CreationTimestamp = metav1.NewTime(p.created)
	object.OwnerReferences = []metav1.OwnerReference{p.revision.owner}
	if now.Before(p.scheduled) {
		object.Status.Phase = corev1.PodPending
		object.Status.Conditions = []corev1.PodCondition{{Type: corev1.PodScheduled, Status: corev1.ConditionFalse}}
		return object
	}
	readiness := corev1.PodCondition{Type: corev1.PodReady, Status: corev1.ConditionFalse, LastTransitionTime: metav1.NewTime(p.changed)}
	if p.ready {
		readiness.Status = corev1.ConditionTrue
	}
	object.Status.Phase = corev1.PodRunning
	object.Status.StartTime = &metav1.Time{Time: p.scheduled}
	object.Status.Conditions = []corev1.PodCondition{readiness}
	if p.restarts > 0 {
		object.Status.ContainerStatuses = []corev1.ContainerStatus{{Name: "app", RestartCount: p.restarts}}
		if now.Before(p.started) {
			object.Status.ContainerStatuses[0].State.Waiting = &corev1.ContainerStateWaiting{Reason: "CrashLoopBackOff"}
		}
	}
	return object
}
