package controllers

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/tools/events"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/client/fake"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

// These tests force orders of events that test/e2e cannot. It has the plain cases, on the real API server.

// shelf holds checkpoints across restarts.
type shelf struct {
	client.Client
	noRoomForCopies, down bool
}

func newShelf(t *testing.T) *shelf {
	scheme := runtime.NewScheme()
	check(t, v1alpha1.AddToScheme(scheme) == nil, "no scheme")
	return &shelf{Client: fake.NewClientBuilder().WithScheme(scheme).Build()}
}

func (s *shelf) Get(ctx context.Context, key client.ObjectKey, object client.Object, options ...client.GetOption) error {
	if s.down {
		return errDown
	}
	return s.Client.Get(ctx, key, object, options...)
}

func (s *shelf) Create(ctx context.Context, object client.Object, options ...client.CreateOption) error {
	if s.noRoomForCopies && strings.Contains(object.GetName(), "aside") {
		return errors.New("exceeded quota")
	}
	return s.Client.Create(ctx, object, options...)
}

// run is one operator's life, with one workload.
type run struct {
	*pass
	t *testing.T
}

func (s *shelf) start(t *testing.T, fields string) run {
	r := &reconciler{
		Options:   DefaultOptions(),
		client:    s,
		live:      s,
		events:    &events.FakeRecorder{},
		shares:    newShares(defaultModelMemory),
		workloads: map[types.NamespacedName]*workload{},
	}
	r.metrics = newOperatorMetrics(r)
	wf := &v1alpha1.WorkloadForecast{ObjectMeta: metav1.ObjectMeta{Namespace: "shop", Name: "web", UID: "12345678"}}
	return run{&pass{workload: r.remember(t.Context(), wf), r: r, wf: wf, now: time.Now()}, t}.edit(fields)
}

func (r run) edit(fields string) run {
	r.t.Helper()
	if err := errors.Join(r.apply(r.t.Context(), simtest.Settings(r.t, fields)), r.startLearning(r.t.Context())); err != nil {
		r.t.Fatal(err)
	}
	return r
}

// learn gives each metric so many steps, and saves them.
func (r run) learn(steps int) run {
	settings := r.pilot.Settings()
	chunk := demand.NewRecord(series.Align(r.now, settings.Step).Add(-time.Duration(steps)*settings.Step), settings.Step, steps)
	clear(chunk.Total)
	r.pilot.Ingest(slices.Repeat([]demand.Record{chunk}, len(settings.Metrics)))
	check(r.t, r.r.saveLast(r.t.Context(), r.workload) == nil, "nothing is saved")
	return r
}

const wholeHistory = 1000

func (r run) requireWholeHistory() {
	r.t.Helper()
	for _, v := range r.pilot.Views() {
		if v.Health.Observed != wholeHistory {
			r.t.Errorf("%s has %d steps", v.Name, v.Health.Observed)
		}
	}
}

const shortHistory = "forecast: {history: 21h}"

func TestALongHistoryOutlastsARunOfMistakes(t *testing.T) {
	const four = "metrics: [{type: CPU}, {type: Memory}, {type: CPU, container: a}, {type: CPU, container: b}]"
	r := newShelf(t).start(t, four).learn(wholeHistory)
	for _, step := range []string{"10m", "15m", "20m"} {
		r.edit(four + "\nforecast: {step: " + step + "}").learn(10)
	}
	r.edit(four).requireWholeHistory()
}

func TestADamagedCheckpointReplacesNoGoodCopy(t *testing.T) {
	s := newShelf(t)
	r := s.start(t, "{}").learn(wholeHistory).edit(shortHistory).learn(1)
	stored, err := r.r.read(t.Context(), r.workload, "web")
	stored.Spec.Data = []byte("?")
	check(t, errors.Join(err, s.Update(t.Context(), stored)) == nil, "nothing is damaged")
	s.start(t, shortHistory).edit("{}").requireWholeHistory()
}

func TestWithoutRoomForACopyAnUndoReadsTheCheckpointItself(t *testing.T) {
	s := newShelf(t)
	s.noRoomForCopies = true
	s.start(t, "{}").learn(wholeHistory).edit("scaleTargetRef: {kind: Deployment, name: wbe}").edit("{}").requireWholeHistory()
}

func TestWithoutRoomForACopyAnEditDuringASaveLosesNothing(t *testing.T) {
	s := newShelf(t)
	s.noRoomForCopies = true
	r := s.start(t, "{}").learn(wholeHistory)
	err := r.r.save(t.Context(), r.workload, func(work func() error) error {
		defer r.edit(shortHistory)
		return work()
	})
	check(t, err == nil && errors.Is(r.r.saveLast(t.Context(), r.workload), errNoCopy), "the checkpoint is replaced")
	s.start(t, "{}").requireWholeHistory()
}

func TestAnEditTakesEffectWhileCheckpointsCannotBeRead(t *testing.T) {
	s := newShelf(t)
	r := s.start(t, "{}").learn(wholeHistory).edit(shortHistory)
	s.down = true
	r.edit("maxReplicas: 99")
	check(t, r.pilot.Settings().Policy.Max == 99, "the edit waits")
	s.down = false
	check(t, r.startLearning(t.Context()) == nil, "the pass ends")
	r.requireWholeHistory()
}
