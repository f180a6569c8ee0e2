// Package demand works out a workload's demand from what its pods use, so that the result does not move with
// the replica count. It does no I/O.
//
// This is the one definition of demand. [Selection.Read] applies it to the present, and the PromQL of package
// history to the past.
//
//  1. A pod counts from the moment at which it is first ready. It goes on counting while it fails readiness, for
//     up to [ReadinessMemory], and stops when it is deleted.
//  2. A pod that is still warming up counts for no more than the average settled pod.
//  3. Demand is the usage of the pods that count, less a baseline for each.
//  4. Pods beyond the replicas, as in a rollout, may share the load or only idle. Demand then lies between the
//     usage of all pods and that of as many as the replicas, and is taken to have changed as little as it can.
package demand

import "time"

// ReadinessMemory is how long a pod that has been ready still counts once it no longer is.
const ReadinessMemory = 30 * time.Minute
