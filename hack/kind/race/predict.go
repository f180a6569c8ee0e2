package main

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/foresail-dev/foresail/test/cluster"
	"github.com/foresail-dev/foresail/test/kind"
)

// prediction is a part of what `foresail simulate -o json` prints.
type prediction struct {
	Foresail predictedOutcome `json:"foresail"`
	HPA      predictedOutcome `json:"hpa"`
}

type predictedOutcome struct {
	ReplicaHours  float64 `json:"replicaHours"`
	PodStarts     int     `json:"podStarts"`
	UnservedShare float64 `json:"unservedShare"`
}

// predict simulates the site's past and then its wave. It uses nothing that was measured.
func predict(ctx context.Context, site *kind.Site, start, end time.Time) (prediction, error) {
	rows := []string{"time,cores"}
	past := site.Past()
	for at := past.Start; at.Before(end); at = at.Add(kind.Step) {
		cores := site.Wave.Cores(at)
		if at.Before(past.End()) {
			cores = past.At(past.Index(at))
		}
		rows = append(rows, fmt.Sprintf("%d,%g", at.Unix(), cores))
	}
	out, err := site.Exec(ctx, strings.Join(rows, "\n")+"\n", filepath.Join(cluster.Root(), "bin", "foresail"),
		"simulate", "-", "-o", "json", "--history=3d", "--horizon=15m",
		"--test-from="+start.Format(time.RFC3339),
		fmt.Sprint("--step=", kind.Step),
		fmt.Sprint("--startup=", kind.PodStartup),
		fmt.Sprint("--per-pod=", kind.CoresPerPod),
		fmt.Sprint("--max-replicas=", kind.MaxReplicas),
		fmt.Sprint("--hpa-target=", hpaTarget))
	var p prediction
	if err != nil {
		return p, err
	}
	err = json.Unmarshal([]byte(out), &p)
	return p, err
}
