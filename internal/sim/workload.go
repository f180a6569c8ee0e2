package sim

import (
	"time"

	corev1 "k8s.io/api/core/v1"
)

// Name is the name of every simulated workload.
const Name = "web"

// Workload is what runs in the cluster. Amounts are of its one resource, in cores or bytes.
type Workload struct {
	Resource corev1.ResourceName
	// Load is the total that the ready pods share equally. While it is a gap, nothing is scraped.
	Load     func(time.Time) float64
	Template Template
	// Replicas is the count at the start. Those pods have long been ready.
	Replicas int32
	// OneByOne makes it an OrderedReady StatefulSet, which is never rolled out. Otherwise it is a Deployment.
	OneByOne bool
	// Quota, if not zero, is the most pods that can be created.
	Quota int32
	// Pods beyond Room, if that is not zero, are Pending for NodeWait before they start.
	Room     int32
	NodeWait time.Duration
}

// Template describes a revision's pods.
type Template struct {
	// Request and Limit are those of the container that serves. A limit of zero is none.
	Request, Limit float64
	// Idle is what it uses with no load, and Burn what it uses on top for BurnFor after each start.
	// A negative Burn is a heap that has yet to fill.
	Idle, Burn float64
	BurnFor    time.Duration
	// Startup is the time from its start until it is ready.
	Startup time.Duration
	// NeverReady pods run and fail their probe. Unschedulable ones stay Pending.
	NeverReady, Unschedulable bool
	Sidecar                   *Sidecar
}

// Sidecar is a second container, whose usage does not follow the load.
type Sidecar struct {
	Request, Limit, Usage float64
	// First puts it before the container that serves, as some injectors do.
	First bool
}

// Strategy is that of a rolling update, with shares of the replicas for its percentages.
type Strategy struct {
	Surge, Unavailable float64
	MinReady           time.Duration
}
