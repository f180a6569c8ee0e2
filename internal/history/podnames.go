package history

import (
	"fmt"
	"regexp"
	"strings"
)

// Naming is how a workload's controller names its pods.
type Naming int

const (
	// ByReplicaSet is NAME-HASH-SUFFIX, as Deployments and Rollouts have it.
	ByReplicaSet Naming = iota
	// ByOrdinal is NAME-0, NAME-1 and so on, as StatefulSets have it.
	ByOrdinal
	// BySuffix is NAME-SUFFIX, for a controller that creates pods itself.
	BySuffix
)

// NamingOf returns the naming of a well-known kind, and false for others.
func NamingOf(kind string) (Naming, bool) {
	naming, known := map[string]Naming{
		"Deployment": ByReplicaSet, "Rollout": ByReplicaSet, "StatefulSet": ByOrdinal,
		"ReplicaSet": BySuffix, "ReplicationController": BySuffix,
	}[kind]
	return naming, known
}

// Owner identifies the pods of a workload, past ones too.
type Owner struct {
	// Name is what the pods' names begin with.
	Name   string
	Naming Naming
}

const (
	suffixPattern = `[bcdfghjklmnpqrstvwxz2456789]{5}`
	hashPattern   = `[4-9bcdf]` // the decimal digits of a 32-bit hash, encoded
	maxHash       = 10
	maxPrefix     = 58 // a generated name is cut to this length before its suffix
)

// podPattern matches every name that the workload's pods can have, and as few others as possible.
func (o Owner) podPattern() string {
	prefix := o.Name + "-"
	quoted, room := regexp.QuoteMeta(prefix), maxPrefix-len(prefix)
	switch {
	case o.Naming == ByOrdinal:
		return quoted + "[0-9]+"
	case o.Naming == BySuffix || room <= 0:
		return regexp.QuoteMeta(prefix[:min(len(prefix), maxPrefix)]) + suffixPattern
	case room > maxHash:
		return fmt.Sprintf("%s%s{1,%d}-%s", quoted, hashPattern, maxHash, suffixPattern)
	case room == 1:
		return quoted + hashPattern + suffixPattern
	default:
		return fmt.Sprintf("%[1]s(%[2]s{1,%[3]d}-|%[2]s{%[4]d})%[5]s", quoted, hashPattern, room-1, room, suffixPattern)
	}
}

// Owns reports whether a pod's controller is the workload, or one of its ReplicaSets.
func (o Owner) Owns(kind, name string) bool {
	if o.Naming != ByReplicaSet {
		return name == o.Name
	}
	hash, ours := strings.CutPrefix(name, o.Name+"-")
	return kind == "ReplicaSet" && ours && !strings.Contains(hash, "-")
}

// controllerPattern matches the names of the objects that control the workload's pods.
func (o Owner) controllerPattern() string {
	if o.Naming == ByReplicaSet {
		return fmt.Sprintf("%s-%s{1,%d}", regexp.QuoteMeta(o.Name), hashPattern, maxHash)
	}
	return regexp.QuoteMeta(o.Name)
}
