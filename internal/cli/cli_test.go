package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/catalog"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
)

func foresail(t *testing.T, stdin string, args ...string) (out, errOut string, code int) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	code = Main(t.Context(), append([]string{"foresail"}, args...), strings.NewReader(stdin), &stdout, &stderr)
	return stdout.String(), stderr.String(), code
}

func succeed(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	out, errOut, code := foresail(t, stdin, args...)
	if code != 0 || errOut != "" {
		t.Fatalf("%v: exit %d: %s", args, code, errOut)
	}
	return out
}

func stampOf(step int) string {
	return fixture.Monday.Add(time.Duration(step) * fixture.Step).Format(time.RFC3339)
}

func csvOf(column string, values []float64) string {
	var text strings.Builder
	fmt.Fprintf(&text, "timestamp,%s\n", column)
	for i, v := range values {
		if !series.IsGap(v) {
			fmt.Fprintf(&text, "%s,%g\n", stampOf(i), v)
		}
	}
	return text.String()
}

// written runs a command on values, and returns the lines of the CSV file that flag makes it write.
func written(t *testing.T, values []float64, flag string, args ...string) []string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out.csv")
	succeed(t, csvOf("cpu", values), append(args, "-", flag, path)...)
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n")
}

func TestTheCSVFilesHaveEveryStepGapsToo(t *testing.T) {
	values := fixture.Example(500).Values
	values[450] = series.Gap()
	forecasts := written(t, values, "--forecasts", "backtest", "--predictor", "seasonal", "--horizon", "15m")
	if len(forecasts) != 1+100*3 || forecasts[0] != "origin,target,point,upper" || !strings.HasPrefix(forecasts[1], stampOf(400)+","+stampOf(401)+",") {
		t.Errorf("%d lines, beginning %q", len(forecasts), forecasts[:2])
	}
	decisions := written(t, values, "--decisions", "simulate", "--predictor", "Seasonal", "--per-pod", "500m", "--test-from", stampOf(440))
	if len(decisions) != 1+60 || decisions[0] != "timestamp,demand,replicas,ready" || !strings.HasPrefix(decisions[11], stampOf(450)+",,") {
		t.Errorf("%d lines: %q", len(decisions), decisions[:12])
	}
}

func TestRewritingTheFutureChangesNoEarlierOutput(t *testing.T) {
	const from, cut = 330, 420 // with a refresh between them
	values := fixture.Example(450).Values
	rewritten := slices.Clone(values)
	for i := cut; i < len(values); i++ {
		rewritten[i] = 3*values[i] + 7
	}
	for _, predictor := range catalog.Types() {
		t.Run(string(predictor), func(t *testing.T) {
			t.Parallel()
			for flag, rowsPerStep := range map[string]int{"--forecasts": 12, "--decisions": 1} {
				args := []string{"backtest", "--predictor", string(predictor), "--test-from", stampOf(from)}
				if flag == "--decisions" {
					args = append([]string{"simulate"}, args[1:]...)
				}
				first, second, past := written(t, values, flag, args...), written(t, rewritten, flag, args...), 1+(cut-from)*rowsPerStep
				if !slices.Equal(first[:past], second[:past]) || first[past] == second[past] {
					t.Errorf("%s does not depend on exactly the past", flag)
				}
			}
		})
	}
}

// byMinute writes a row a minute.
func byMinute(minutes int, value func(minute int) float64) string {
	var text strings.Builder
	text.WriteString("timestamp,cpu\n")
	for i := range minutes {
		fmt.Fprintf(&text, "%s,%g\n", fixture.Monday.Add(time.Duration(i)*time.Minute).Format(time.RFC3339), value(i))
	}
	return text.String()
}

func TestTheTimelineHasEachOrderAtItsMomentAndShortageLastsTheTrueStartup(t *testing.T) {
	// For two minutes of one step, from 08:21, demand leaps from 2 pods to 10.
	input := byMinute(540, func(minute int) float64 {
		if minute == 501 || minute == 502 {
			return 10
		}
		return 2
	})
	path := filepath.Join(t.TempDir(), "timeline.csv")
	unserved := map[string]float64{}
	for _, startup := range []string{"0s", "15s", "5m"} {
		var result struct {
			Foresail  struct{ UnservedPodHours float64 }
			TooCoarse bool
		}
		out := succeed(t, input, "simulate", "--predictor=Seasonal", "--per-pod=1", "--startup", startup,
			"--test-from=2026-06-01T07:02:00Z", "--timeline", path, "-o=json")
		text, err := os.ReadFile(path)
		if err = errors.Join(err, json.Unmarshal([]byte(out), &result)); err != nil {
			t.Fatal(err)
		}
		if want := "timestamp,replicas\n2026-06-01T07:02:00Z,2\n2026-06-01T08:21:30Z,10\n"; !strings.HasPrefix(string(text), want) {
			t.Errorf("with a start-up of %s:\n%s", startup, text)
		}
		if result.TooCoarse != (startup != "5m") {
			t.Errorf("wrong about whether minutes can judge %s", startup)
		}
		unserved[startup] = result.Foresail.UnservedPodHours
	}
	fixture.Near(t, "the pod-minutes unserved when pods come too late", 60*unserved["5m"], 16, 1e-6)
	// All 8 pods come a quarter of a minute later.
	fixture.Near(t, "what 15 seconds of start-up add", 60*(unserved["15s"]-unserved["0s"]), 2, 1e-6)
}

func TestEachKindOfMetricAndChannelsCanBeSimulated(t *testing.T) {
	var input strings.Builder
	input.WriteString("timestamp,cpu,memory\n")
	for i, v := range fixture.Example(400).Values {
		fmt.Fprintf(&input, "%s,%g,%g\n", stampOf(i), v, v*1e9)
	}
	for flags, want := range map[string]string{
		"--column memory --per-pod 1Gi --predictor Seasonal":                 "type: Memory",
		"--column cpu --channel memory --predictor WETformer --set epochs=1": "type: WETformer",
	} {
		out := succeed(t, input.String(), append([]string{"simulate"}, strings.Fields(flags)...)...)
		if !strings.Contains(out, want) || !strings.Contains(out, "Pod starts") || !strings.Contains(out, "No forecast") || strings.Contains(out, "At the end") {
			t.Errorf("%s:\n%s", flags, out)
		}
	}
}

func TestAutoBeatsTheTunedHPAOnTheExample(t *testing.T) {
	t.Parallel()
	var result struct {
		Input                      struct{ Name string }
		Foresail, TunedHPA, Oracle struct{ Loss, IdlePodHours, UnservedPodHours float64 }
		Verdict, Manifest          string
	}
	if err := json.Unmarshal([]byte(succeed(t, "", "simulate", "--example", "--history", "1w", "--test-from", "2026-06-20", "-o", "json")), &result); err != nil {
		t.Fatal(err)
	}
	ours, tuned := result.Foresail, result.TunedHPA
	if ours.IdlePodHours >= tuned.IdlePodHours || ours.UnservedPodHours >= tuned.UnservedPodHours || ours.Loss <= result.Oracle.Loss ||
		!strings.Contains(result.Input.Name, "generated") || !strings.Contains(result.Verdict, "worth it") || !strings.Contains(result.Manifest, "mode: Observe") {
		t.Errorf("%+v", result)
	}
}

func TestAConstantLoadNeedsNoForecastAndItsScoresAreStillJSON(t *testing.T) {
	input := csvOf("cpu", slices.Repeat([]float64{3}, 150))
	if out := succeed(t, input, "simulate", "--per-pod", "1"); !strings.Contains(out, "HPA is enough for this workload") {
		t.Error(out)
	}
	if out := succeed(t, input, "backtest", "--predictor", "Seasonal,LastValue", "-o", "json"); !json.Valid([]byte(out)) || !strings.Contains(out, `"relativeMAE": null`) {
		t.Error(out)
	}
}

func TestAStandInIsOwnedUpTo(t *testing.T) {
	out := succeed(t, csvOf("cpu", fixture.Example(150).Values), "backtest", "--predictor", "WETformer", "--form", "paper")
	if !strings.Contains(out, "WETformer was using Seasonal") || !strings.Contains(out, "too little history") {
		t.Error(out)
	}
}

func TestMistakesAreNamedAndNothingIsOverwritten(t *testing.T) {
	input, path := csvOf("cpu", fixture.Example(100).Values), filepath.Join(t.TempDir(), "in.csv")
	if err := os.WriteFile(path, []byte(input), 0o600); err != nil {
		t.Fatal(err)
	}
	for command, want := range map[string]string{
		"backtest missing.csv":                               "no such file",
		"backtest FILE --forecasts FILE":                     "would overwrite",
		"backtest FILE --report /missing/r.html":             "folder does not exist",
		"backtest FILE --example":                            "only one of",
		"backtest FILE --column mem":                         `"cpu"`,
		"backtest FILE --predictor Prophet":                  "choose from",
		"backtest FILE --predictor DWTBiGRU --set levels=9":  "levels is 9",
		"backtest FILE --form paper":                         "need a --predictor",
		"backtest FILE --quantile 1":                         "--quantile",
		"backtest FILE --step 0s":                            "--step",
		"backtest FILE --step 1m":                            "pass --step 5m",
		"backtest FILE --horizon 3d":                         "limit is 288",
		"backtest FILE --test-from 2030-01-01T00:00:00Z":     "must lie within the history",
		"backtest FILE --test-from 2026-06-01T00:30:00Z":     "a forecast needs 24",
		"backtest FILE -o xml":                               "table or json",
		"simulate FILE --timeline FILE":                      "would overwrite",
		"simulate FILE --per-pod 1u --max-replicas 9999999":  "raise --per-pod",
		"simulate FILE --per-pod 0":                          "--per-pod",
		"simulate FILE --min-replicas 5 --max-replicas 2":    "--min-replicas",
		"simulate --workload a/b":                            "--prometheus-url",
		"run":                                                "--prometheus-url is required",
		"run --prometheus-url prometheus:9090":               "http or https",
		"run --prometheus-url http://p --shard-selector a=(": "--shard-selector",
	} {
		if _, errOut, code := foresail(t, "", strings.Fields(strings.ReplaceAll(command, "FILE", path))...); code == 0 || !strings.Contains(errOut, want) {
			t.Errorf("%s: exit %d with %q, want %q", command, code, errOut, want)
		}
	}
	if after, _ := os.ReadFile(path); string(after) != input {
		t.Error("the input was changed")
	}
}

// FORESAIL_TRACES may name a folder of real traces: CSV files with times, and demand in the second column.
func TestSeasonalBeatsTheLastValueOnRealTraces(t *testing.T) {
	folder := os.Getenv("FORESAIL_TRACES")
	if folder == "" {
		t.Skip("FORESAIL_TRACES is not set")
	}
	paths, _ := filepath.Glob(filepath.Join(folder, "*.csv"))
	mean := 0.0
	for _, path := range paths {
		var result struct {
			Predictors []struct{ RelativeMAE float64 }
		}
		if err := json.Unmarshal([]byte(succeed(t, "", "backtest", path, "--column", "2", "--predictor", "Seasonal", "-o", "json")), &result); err != nil {
			t.Fatal(err)
		}
		mean += result.Predictors[0].RelativeMAE / float64(len(paths))
	}
	if len(paths) == 0 || mean >= 1 {
		t.Errorf("the mean relative error over %d traces is %.3f", len(paths), mean)
	}
}
