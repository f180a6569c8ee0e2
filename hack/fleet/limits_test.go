package main

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestEachLimitFailsTheRunByItself(t *testing.T) {
	within := footprint{steadyCores: 0.125, trainingCores: 0.125, memoryBytes: 600e6, delaySeconds: 2, queriesPerSecond: 10, metricsAPIShare: 0.96}
	if err := within.check(); err != nil {
		t.Fatal(err)
	}
	for named, spoil := range map[string]func(*footprint){
		"cores":       func(f *footprint) { f.steadyCores = 0.13 },
		"training":    func(f *footprint) { f.trainingCores = math.NaN() },
		"memory":      func(f *footprint) { f.memoryBytes = 601e6 },
		"delay":       func(f *footprint) { f.delaySeconds = 3 },
		"queries":     func(f *footprint) { f.queriesPerSecond = 10.1 },
		"metrics API": func(f *footprint) { f.metricsAPIShare = 0.9 },
	} {
		f := within
		spoil(&f)
		if message := fmt.Sprint(f.check()); !strings.Contains(message, named) || strings.Contains(message, "\n") {
			t.Errorf("past the limit of %s: %s", named, message)
		}
	}
}
