package controllers

import (
	"bytes"
	"slices"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// sharedField is a count in another object, which others can write too: a target's replicas, or an HPA's minimum.
// Every such write goes through keep.
type sharedField struct {
	// applied is the count that we last wrote or agreed with. It counts only while held.
	applied   int32
	held      bool
	writtenAt time.Time
	// undone is set from when another writer's change is noticed until it has been answered.
	undone bool
	// quickUndos counts our writes in a row that were undone at once.
	quickUndos int
	// overwrites are the recent times at which someone else changed the count, and overwriter is who last did.
	overwrites []time.Time
	overwriter string
}

// fieldWrite is a wish to set a sharedField.
type fieldWrite struct {
	found, wanted int32
	// owner names whoever has set the field to what was found.
	owner func() string
	write func() error
}

const (
	// Two overwrites within an hour are a fight and not a person.
	contestedOverwrites, contestedSpan = 2, time.Hour
	// After this many quick undos we pause: for one pace, and twice as long with each more, up to eight.
	toleratedUndos, maxPauseDoublings = 2, 3
)

// keep carries out a write, unless it is too soon in a fight. It reports whether the field now has the wanted count.
// A writer that resets the field only now and then, as a GitOps tool does, is always answered at once.
func (f *sharedField) keep(now time.Time, pace time.Duration, w fieldWrite) (bool, error) {
	if f.held && w.found != f.applied && !f.undone {
		f.noteOverwrite(now, pace, w.owner())
	}
	if w.found != w.wanted {
		if f.undone && now.Before(f.writtenAt.Add(f.pause(pace))) {
			return false, nil
		}
		if err := w.write(); err != nil {
			return false, err
		}
		f.writtenAt = now
	}
	f.applied = w.wanted
	f.held = true
	f.undone = false
	return true, nil
}

func (f *sharedField) noteOverwrite(now time.Time, pace time.Duration, writer string) {
	f.undone = true
	f.overwriter = writer
	f.overwrites = append(f.overwrites[max(0, len(f.overwrites)-contestedOverwrites):], now)
	if now.Sub(f.writtenAt) < 2*pace {
		f.quickUndos++
	} else {
		f.quickUndos = 0
	}
}

func (f *sharedField) pause(pace time.Duration) time.Duration {
	if f.quickUndos <= toleratedUndos {
		return 0
	}
	return pace << min(f.quickUndos-toleratedUndos-1, maxPauseDoublings)
}

// release ends our hold, so that later changes are nobody's overwrite.
func (f *sharedField) release() {
	f.held = false
	f.undone = false
}

// ours returns the count that we hold the field at, or zero.
func (f *sharedField) ours() int32 {
	if !f.held {
		return 0
	}
	return f.applied
}

func (f *sharedField) contested(now time.Time) bool {
	f.overwrites = slices.DeleteFunc(f.overwrites, func(at time.Time) bool { return now.Sub(at) > contestedSpan })
	return f.held && len(f.overwrites) >= contestedOverwrites
}

// othersOwning returns the managers, other than us, that own a field of the spec.
func othersOwning(field string, entries []metav1.ManagedFieldsEntry) (owners []metav1.ManagedFieldsEntry) {
	for _, entry := range entries {
		owns := entry.FieldsV1 != nil && bytes.Contains(entry.FieldsV1.GetRawBytes(), []byte(`"f:`+field+`"`))
		if owns && entry.Manager != fieldManager && entry.Subresource != "status" {
			owners = append(owners, entry)
		}
	}
	return owners
}

func ownerName(field string, entries []metav1.ManagedFieldsEntry) string {
	if owners := othersOwning(field, entries); len(owners) > 0 {
		return owners[0].Manager
	}
	return "Another writer"
}
