package demand

import (
	"fmt"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/internal/fixture"
)

func TestAScaleDownLeavesRoomForThePodsThatItWouldKeepInVain(t *testing.T) {
	// Each letter is a pod and names its controller. Those in upper case serve.
	for _, c := range []struct {
		kind, pods   string
		needed, want int32
	}{
		{"ReplicaSet", "AAAAaaaa", 3, 0},
		{"ReplicaSet", "AAAAbbbb", 3, 4},
		{"ReplicaSet", "AAaaaaaabb", 2, 2},
		{"ReplicaSet", "AAAAAAAABBBB", 6, 3},
		{"StatefulSet", "AAAAaaaa", 3, 0},
		{"StatefulSet", "AaaAAAAA", 3, 2},
		{"Herd", "AAAAaaaa", 3, 4},
	} {
		var pods []Pod
		for i, letter := range c.pods {
			pod := fixture.Pod(fmt.Sprint("web-", i), now, now)
			pod.OwnerReferences = []metav1.OwnerReference{{Kind: c.kind, Name: string(letter | ' '), Controller: new(true)}}
			if letter >= 'a' {
				pod.Status.Conditions = nil
			}
			pods = append(pods, pod)
		}
		if got := new(Roster).Update(now, int32(len(pods)), pods, 0).Removal.Spare(c.needed); got != c.want {
			t.Errorf("%+v gives %d", c, got)
		}
	}
}
