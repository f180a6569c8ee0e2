package controllers

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

// learningWorkload returns a workload that holds all the memory that its namespace may have.
func learningWorkload(t *testing.T) (*reconciler, *workload) {
	r := &reconciler{Options: DefaultOptions(), shares: newShares(100), workloads: map[types.NamespacedName]*workload{}}
	w := r.remember(t.Context(), &v1alpha1.WorkloadForecast{ObjectMeta: metav1.ObjectMeta{Namespace: "shop", Name: "web"}})
	w.pilot = pilot.New(simtest.Settings(t, "{}"))
	w.learning = &learning{}
	w.learning.ctx, w.learning.stop = context.WithCancel(w.done)
	check(t, r.reserve(w, 50) && !r.memory.Exchange("shop", 0, 1), "the memory is not held")
	return r, w
}

func TestAPanicInBackgroundWorkCostsOnlyItsWorkloadsState(t *testing.T) {
	r, w := learningWorkload(t)
	background := w.learning.ctx
	r.deliver(background, w, func() { panic("out of range") })
	r.deliver(background, w, func() { t.Error("work from before the panic is still delivered") })
	check(t, w.pilot == nil && w.learning == nil && r.memory.Exchange("shop", 0, 50), "the state is kept")

	p := &pass{workload: w, r: r, now: time.Now()}
	check(t, p.startLearning(t.Context()) == nil, "the pass ends, and so nothing is scaled")
	check(t, p.notLearning.reason == "InternalError" && !strings.Contains(p.notLearning.message, "range"), p.notLearning.message)
}

func TestAForgottenWorkloadGivesItsMemoryBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, _ := learningWorkload(t)
		r.forget(types.NamespacedName{Namespace: "shop", Name: "web"})
		synctest.Wait()
		check(t, r.memory.Exchange("shop", 0, 50), "the memory is still held")
	})
}

func TestTheDefaultsNeedNoExtraMemoryAndTheLargestSpecsFitANamespace(t *testing.T) {
	const metrics = "metrics: [{type: CPU}, {type: Memory}, {type: CPU, container: a}, {type: CPU, container: b}]"
	if extra := extraMemory(simtest.Settings(t, "{predictor: {type: Auto}, "+metrics+"}")); extra != 0 {
		t.Errorf("the defaults need %d bytes", extra)
	}
	for _, predictor := range []string{
		"type: Auto",
		"type: DWTBiGRU, dwtBiGRU: {hidden: 128, levels: 4, window: 64}",
		"type: AttentionLSTM, attentionLSTM: {hidden: 128, layers: 3}",
		"type: WETformer, wetformer: {window: 128, width: 128, encoderLayers: 3, decoderLayers: 3, levels: 6, memorySlots: 64}",
		"type: LoadDynamics, loadDynamics: {maxCells: 100, maxLayers: 5}",
	} {
		settings := simtest.Settings(t, "{predictor: {"+predictor+"}, forecast: {step: 1m, history: 28d, horizon: 288m}, "+metrics+"}")
		if extra := extraMemory(settings); extra < 10<<20 || extra > defaultModelMemory/2 {
			t.Errorf("%s needs %d MiB", predictor, extra>>20)
		}
	}
}

func TestAWorkloadThatStaysOutOfSightIsForgotten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := learningWorkload(t)
		w.due = time.Now()
		key := types.NamespacedName{Namespace: "shop", Name: "web"}
		check(t, r.loseSight(key), "it is forgotten at once")
		time.Sleep(unseenFor)
		check(t, !r.loseSight(key) && w.done.Err() != nil, "it is kept")
	})
}
