package controllers

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/series"
)

func (p *pass) listPods(ctx context.Context) error {
	selector, err := labels.Parse(p.target.selector)
	if err != nil || selector.Empty() {
		return problemf("TargetHasNoSelector", "The scale of %s names no pod selector. Its CRD must set labelSelectorPath.", p.target)
	}
	var list corev1.PodList
	err = p.watch.List(ctx, &list, client.InNamespace(p.wf.Namespace), client.MatchingLabelsSelector{Selector: selector}, client.UnsafeDisableDeepCopy)
	p.pods = p.withoutStrangers(list.Items)
	return err
}

// withoutStrangers drops the pods of a canary or a Job that shares the target's labels. If that would drop all,
// the target owns its pods in some way of its own, and the labels decide.
func (p *pass) withoutStrangers(pods []corev1.Pod) []corev1.Pod {
	naming, known := history.NamingOf(p.target.kind.Kind)
	stranger := func(pod corev1.Pod) bool {
		controller := metav1.GetControllerOfNoCopy(&pod)
		return controller != nil && !(history.Owner{Name: p.target.name, Naming: naming}).Owns(controller.Kind, controller.Name)
	}
	if !known || !slices.ContainsFunc(pods, func(pod corev1.Pod) bool { return !stranger(pod) }) {
		return pods
	}
	return slices.DeleteFunc(pods, stranger)
}

// ownerMemory is how long an owner without pods is still looked for, since the steps that it ran in are read again.
const ownerMemory = series.Day

// podOwners returns how the target's pods are named. For a kind that is not well known, the owners of its pods
// tell; without any there is no answer yet.
func (p *pass) podOwners() []history.Owner {
	if naming, known := history.NamingOf(p.target.kind.Kind); known {
		return []history.Owner{{Name: p.target.name, Naming: naming}}
	}
	if p.target.owners == nil {
		p.target.owners = map[history.Owner]time.Time{}
	}
	for i := range p.pods {
		if owner, ok := ownerOf(&p.pods[i]); ok {
			p.target.owners[owner] = p.now
		}
	}
	maps.DeleteFunc(p.target.owners, func(_ history.Owner, seen time.Time) bool { return p.now.Sub(seen) > ownerMemory })
	return slices.SortedFunc(maps.Keys(p.target.owners), func(a, b history.Owner) int { return cmp.Compare(a.Name, b.Name) })
}

func ownerOf(pod *corev1.Pod) (history.Owner, bool) {
	controller := metav1.GetControllerOfNoCopy(pod)
	if controller == nil {
		return history.Owner{}, false
	}
	hash := cmp.Or(pod.Labels["pod-template-hash"], pod.Labels["rollouts-pod-template-hash"])
	if name, hashed := strings.CutSuffix(controller.Name, "-"+hash); hashed {
		return history.Owner{Name: name, Naming: history.ByReplicaSet}, true
	}
	if controller.Kind == "StatefulSet" || pod.GenerateName == "" {
		return history.Owner{Name: controller.Name, Naming: history.ByOrdinal}, true
	}
	return history.Owner{Name: controller.Name, Naming: history.BySuffix}, true
}
