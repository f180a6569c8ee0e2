package controllers

import (
	"context"
	"fmt"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"

	"github.com/foresail-dev/foresail/internal/demand"
)

// explainOverdue finds out why pods that were ordered have not come.
func (p *pass) explainOverdue(ctx context.Context) error {
	if p.outcome.Overdue == 0 {
		return nil
	}
	lack := fmt.Sprintf("%s lacks %d of the pods that were ordered", p.target, p.outcome.Overdue)
	obstacle, found := demand.FindObstacle(p.pods)
	refusal := p.target.creationFailure(ctx)
	switch {
	case refusal != "":
		p.overdue = problemf("PodsNotCreated", "%s, because they cannot be created: %s", lack, refusal)
	case obstacle.Unschedulable:
		p.overdue = problemf("PodsUnschedulable", "%s, because %s", lack, obstacle.Cause)
	case found:
		p.overdue = problemf("PodsNotReady", "%s, because %s.", lack, obstacle.Cause)
	default:
		p.overdue = problemf("PodsNotCreated", "%s, because they have not been created. Check its events, and the namespace's quota.", lack)
	}
	return nil
}

// creationFailure returns the message of the ReplicaFailure condition, which Deployments, ReplicaSets and Rollouts
// set when a quota or an admission rule refuses a pod. It is empty if there is none, or the target cannot be read.
func (t *target) creationFailure(ctx context.Context) string {
	object, err := t.api.Get(ctx, t.name, metav1.GetOptions{})
	if err != nil {
		return ""
	}
	conditions, _, _ := unstructured.NestedSlice(object.Object, "status", "conditions")
	for _, entry := range conditions {
		c, _ := entry.(map[string]any)
		if c["type"] == "ReplicaFailure" && c["status"] == "True" {
			message, _ := c["message"].(string)
			return message
		}
	}
	return ""
}
