package trace

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/foresail-dev/foresail/internal/series"
)

func TestWhatIsSavedInAnyStyleReadsBack(t *testing.T) {
	layouts := []string{time.RFC3339, time.DateTime, time.RFC1123, "02.01.2006 15:04", "2/1/06 3:04:05 PM", "2 January 2006 15:04", "s", "ms"}
	rapid.Check(t, func(t *rapid.T) {
		start := series.Align(time.Unix(rapid.Int64Range(1e9+300, 2e9).Draw(t, "start"), 0), 5*time.Minute)
		separator := rapid.SampledFrom([]string{",", ";", "\t", "|", ", "}).Draw(t, "separator")
		layout, comma := rapid.SampledFrom(layouts).Draw(t, "layout"), rapid.Bool().Draw(t, "decimal comma")
		quote := rapid.Bool().Draw(t, "quote all")
		cell := func(text string) string {
			if quote || strings.Contains(text, separator[:1]) {
				return `"` + text + `"`
			}
			return text
		}

		want := series.Empty(start, 5*time.Minute, rapid.IntRange(8, 40).Draw(t, "steps"))
		var rows []string
		for i := range want.Values {
			if i > 1 && i < len(want.Values)-2 && i%3 == 0 && rapid.Bool().Draw(t, "gap") {
				continue
			}
			want.Values[i] = float64(rapid.IntRange(0, 9_999_999).Draw(t, "cents")) / 100
			stamp, value := want.Time(i).Format(layout), strconv.FormatFloat(want.Values[i], 'f', 2, 64)
			if unix := map[string]int64{"s": want.Time(i).Unix(), "ms": want.Time(i).UnixMilli()}[layout]; unix != 0 {
				stamp = strconv.FormatInt(unix, 10)
			}
			if comma {
				value = strings.Replace(value, ".", ",", 1)
			}
			rows = append(rows, cell(stamp)+separator+cell(value))
		}
		rows = rapid.Permutation(append(rows, rows[0], "")).Draw(t, "order")
		text := rapid.SampledFrom([]string{"", "\ufeff", "Usage report\n\n"}).Draw(t, "top") + cell("Time") + separator + cell("cpu") + "\n" +
			strings.Join(rows, rapid.SampledFrom([]string{"\n", "\r\n"}).Draw(t, "line end"))
		if rapid.Bool().Draw(t, "UTF-16") {
			text = utf16(text, unicode.LittleEndian, unicode.UseBOM)
		}

		got, err := read(text, Options{DateOrder: "dmy"})
		if err != nil || got.Name != "cpu" || !got.Start.Equal(start) || fmt.Sprint(got.Values) != fmt.Sprint(want.Values) {
			t.Fatalf("%q\ngives %v, %v\nwant %v", text, got, err, want)
		}
	})
}
