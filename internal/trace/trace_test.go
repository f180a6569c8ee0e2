package trace

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/foresail-dev/foresail/internal/series"
)

func read(text string, options Options) (*Trace, error) {
	options.DefaultStep = 5 * time.Minute
	return Read(strings.NewReader(text), options)
}

func utf16(text string, order unicode.Endianness, bom unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, bom).NewEncoder().String(text)
	return encoded
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

const plain = "time,cpu\n2027-01-31T08:00:00Z,1.5\n2027-01-31T08:05:00Z,2\n2027-01-31T08:15:00Z,1200.25\n"

// at writes the three rows of plain with another spelling of their times, given for five past eight.
func at(spelling string) string {
	return fmt.Sprintf("time;cpu\n%s;1.5\n%s;2\n%s;1200.25\n", strings.Replace(spelling, "05", "00", 1), spelling, strings.Replace(spelling, "05", "15", 1))
}

// spellings all hold what plain holds.
var spellings = map[string]string{
	"plain":                 plain,
	"a BOM and CRLF":        "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
	"CR alone":              strings.ReplaceAll(plain, "\n", "\r"),
	"UTF-16 LE":             utf16(plain, unicode.LittleEndian, unicode.UseBOM),
	"UTF-16 BE without BOM": utf16(plain, unicode.BigEndian, unicode.IgnoreBOM),
	"Windows-1252":          strings.Replace(plain, "cpu", "\xb5cpu", 1),
	"gzip":                  gzipped(plain),
	"tabs":                  strings.ReplaceAll(plain, ",", "\t"),
	"pipes with spaces":     strings.ReplaceAll(plain, ",", " | "),
	"spaces":                strings.ReplaceAll(plain, ",", "   "),
	"semicolon and tab":     strings.ReplaceAll(plain, ",", ";\t"),
	"sep line":              "sep=;\n" + strings.ReplaceAll(plain, ",", ";"),
	"no header":             strings.TrimPrefix(plain, "time,cpu\n"),
	"title, blanks, footer": "Report 2027,\nExported by ops, 31 January\n\n" + strings.ReplaceAll(plain, "\n", "\n,\n") + "Total,1203.75\n",
	"comments":              "# a note\n" + strings.Replace(plain, "1.5\n", "1.5\n# another\ntime,cpu\n", 1),
	"unsorted, duplicated":  "t,v\n2027-01-31T08:15:00Z,1200.25\n2027-01-31T08:00:00Z,1\n2027-01-31T08:05:00Z,2\n2027-01-31T08:00:00Z,2\n",
	"averaged to the step":  plain + "2027-01-31T08:06:00Z,3\n2027-01-31T08:09:59Z,1\n",
	"null is a gap":         plain + "2027-01-31T08:10:00Z,null\n2027-01-31T08:11:00Z,\n2027-01-31T08:12:00Z,NaN\n2027-01-31T08:13:00Z,-1\n",
	"decimal commas":        "Zeit;Last\n31.01.2027 08:00;1,5\n31.01.2027 08:05;2\n31.01.2027 08:15;1.200,25\n",
	"quoted, with groups":   "\"Time\",\"cpu\"\n\"2027-01-31 08:00:00\",\"1.5\"\n\"2027-01-31 08:05:00\",\"2\"\n\"2027-01-31 08:15:00\",\"1,200.25\"\n",
	"quantities":            "Time,cpu\n2027-01-31 08:00:00,1500m\n2027-01-31 08:05:00,2\n2027-01-31 08:15:00,1.20025 K\n",
	"percent":               "Time,cpu\n2027-01-31 08:00:00,1.5%\n2027-01-31 08:05:00,2 %\n2027-01-31 08:15:00,1200.25%\n",
	"date beside time":      "Date,Time,cpu\n2027-01-31,08:00,1.5\n2027-01-31,08:05,2\n2027-01-31,08:15,1200.25\n",
	"row numbers, remarks":  ",time,cpu,remark\n0,1801382400,1.5,fine\n1,1801382700,2,\n2,1801383300,1200.25,odd\n",
	"Unix milliseconds":     "1801382400000,1.5\n1801382700000,2\n1801383300000,1200.25\n",
	"seconds called ms":     "Timestamp [ms],v\n1801382400,1.5\n1801382700,2\n1801383300,1200.25\n",
	"spreadsheet days":      "time,v\n46418.3333333,1.5\n46418.3368056,2\n46418.34375,1200.25\n",
	"offset":                at("2027-01-31T10:05:00.000+02:00"),
	"Go's format":           at("2027-01-31 03:05:00 -0500 EST"),
	"month first":           at("1/31/2027 8:05:00 AM"),
	"two-digit year":        at("31/01/27 8:05"),
	"slashes":               at("2027/01/31 08:05"),
	"month name":            at("Jan 31, 2027, 8:05 am"),
	"RFC 1123":              at("Sun, 31 Jan 2027 08:05:00 GMT"),
	"date(1)":               at("Sun Jan 31 08:05:00 UTC 2027"),
	"access log":            at("31/Jan/2027:08:05:00 +0000"),
	"compact":               at("20270131T080500Z"),
	"Prometheus":            `{"status":"success","data":{"resultType":"matrix","result":[` + stream + `]}}`,
	"Prometheus's result":   "[" + stream + "]",
}

const stream = `{"metric":{"pod":"a"},"values":[[1801382400,"1.5"],[1801382700.2,"2"],[1801383000,"NaN"],[1801383300,"1200.25"]]}`

func TestEverySpellingGivesTheSameTrace(t *testing.T) {
	for name, text := range spellings {
		got, err := read(text, Options{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if summary := fmt.Sprintf("%s %.6g", got.Start.Format(time.RFC3339), got.Values); summary != "2027-01-31T08:00:00Z [1.5 2 NaN 1200.25]" {
			t.Errorf("%s: %s", name, summary)
		}
		if !strings.Contains(strings.Join(got.Notes, " "), "1 of 4 steps are gaps") {
			t.Errorf("%s: the notes are %q", name, got.Notes)
		}
	}
}

func TestARealChoiceNamesItsFlag(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		flag, text string
		answer     Options
		want       string
	}{
		{"--column", "time,cpu,Memory [KB]\n0,1,5\n300,2,6\n", Options{Column: "memory"}, "01-01 00:00 [5 6]"},
		{"--column", "time,cpu,mem\n0,1,5\n300,2,6\n", Options{Column: "2"}, "01-01 00:00 [1 2]"},
		{"--series", "Series;Time;Value\na(x=1,y=2);0;1\nb;0;5\nb;300;6\n", Options{Series: "b"}, "01-01 00:00 [5 6]"},
		{"--series", "machine_id,ts,v\nm1,0,1\nm2,600,5\n", Options{Series: "m2"}, "01-01 00:10 [5]"},
		{"--series", `[{"metric":{"pod":"x"},"values":[[0,"1"]]},{"metric":{"pod":"y"},"values":[[0,"2"]]}]`, Options{Series: "y"}, "01-01 00:00 [2]"},
		{"--step", "4\n5\n6\n", Options{Step: time.Minute}, "01-01 00:00 [4 5 6]"},
		{"--step", "cpu\n4,5\n5\n6,25\n", Options{Step: time.Minute}, "01-01 00:00 [4.5 5 6.25]"},
		{"--date-order", "t,v\n01/02/2027 08:00,1\n01/02/2027 08:05,2\n", Options{DateOrder: "dmy"}, "02-01 08:00 [1 2]"},
		{"--date-order", "t,v\n01.02.2027 08:00,1\n01.02.2027 08:05,2\n", Options{DateOrder: "mdy"}, "01-02 08:00 [1 2]"},
		{"--decimal", "t;v\n0;1,234\n300;5\n", Options{Decimal: "point"}, "01-01 00:00 [1234 5]"},
		{"--decimal", "t;v\n0;1.234\n300;5\n", Options{Decimal: "comma"}, "01-01 00:00 [1234 5]"},
		{"--time-zone", "t,v\n2027-07-01 10:00 CEST,1\n", Options{Zone: berlin}, "07-01 08:00 [1]"},
	} {
		if _, err := read(c.text, Options{}); err == nil || !strings.Contains(err.Error(), c.flag) {
			t.Errorf("%q gives %v, want a mention of %s", c.text, err, c.flag)
		}
		if got, err := read(c.text, c.answer); err != nil || fmt.Sprint(got.Start.Format("01-02 15:04 "), got.Values) != c.want {
			t.Errorf("%q with %+v gives %v, %v", c.text, c.answer, got, err)
		}
	}
}

func TestDayAndMonthAreSettledAloudWhenRowsRunThroughMidnight(t *testing.T) {
	got, err := read("t,v\n04.01.2027 23:55,1\n05.01.2027 00:00,2\n", Options{})
	if err != nil || got.Start.Month() != time.January || !strings.Contains(strings.Join(got.Notes, " "), "day first") {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestTheRepeatedHourOfAutumnIsNotFoldedOntoItself(t *testing.T) {
	berlin, _ := time.LoadLocation("Europe/Berlin")
	got, err := read("t,v\n2026-10-25 01:00,1\n2026-10-25 02:00,2\n2026-10-25 02:00,3\n2026-10-25 03:00,4\n", Options{Zone: berlin})
	if err != nil || fmt.Sprint(got.Values) != "[1 2 3 4]" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestBytesAreConverted(t *testing.T) {
	got, err := read("Time,mem\n0,512 MiB\n300,1.25 GiB\n600,2Gi\n900,1 kB\n", Options{})
	if err != nil || fmt.Sprintf("%.0f", got.Values) != "[536870912 1342177280 2147483648 1000]" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	row := "2027-01-31T08:20:00Z"
	for text, want := range map[string]string{
		"":                                    "empty",
		"just\nwords\n":                       "no rows of numbers",
		"PK\x03\x04":                          "save the sheet as CSV",
		"a\x00\x01\x02\x00\x00\x05":           "not a text file",
		plain + row + ",12 apples\n":          `line 5: "12 apples" is not a number`,
		plain + row + ",1,5\n":                "line 5 has 3 cells",
		plain + "soon,1\n" + row + ",1\n":     `line 5: "soon"`,
		plain + "2027-02-30T08:20:00Z,1\n":    "line 5",
		plain + "1971-01-01T00:00:00Z,1\n":    "over the limit of 2000000 steps",
		plain + row + ",1e200\n":              "too large",
		"t,v\n0,5%\n300,1 GiB\n":              "is in B, but earlier rows are in percent",
		"time,v\n08:00,1\n08:05,2\n":          `"08:00" in column "time" is not a time`,
		`{"status":"error","error":"oops"}`:   "oops",
		`{"data":{"result":[{"value":[1]}]}}`: "query_range",
		`[{"values":[[1,"1"]`:                 "not the answer to a Prometheus range query",
	} {
		if _, err := read(text, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestAnOversizedFileIsRefusedUnread(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "huge.csv"))
	if err == nil {
		defer file.Close()
		err = file.Truncate(MaxBytes + 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	_, err = Read(file, Options{})
	if position, _ := file.Seek(0, io.SeekCurrent); err == nil || !strings.Contains(err.Error(), "256 MiB") || position != 0 {
		t.Errorf("got %v after %d bytes", err, position)
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range spellings {
		f.Add(text, "")
	}
	f.Add("a,b,c\n1,2,3\n", "b")
	f.Fuzz(func(t *testing.T, text, column string) {
		got, err := read(text, Options{Column: column, Step: time.Duration(len(text)%2) * time.Hour})
		if err != nil {
			return
		}
		if len(got.Values) > MaxSteps+1 || series.IsGap(got.Values[0]) || series.IsGap(got.Values[len(got.Values)-1]) {
			t.Fatalf("%d steps, from %v", len(got.Values), got.Values[0])
		}
		for _, v := range got.Values {
			if v < 0 || math.IsInf(v, 0) {
				t.Fatalf("a value is %v", v)
			}
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, rows := range []int{10_000, 100_000, 1_000_000} {
		var text strings.Builder
		for i := range rows {
			fmt.Fprintf(&text, "%s,%d.25\n", time.Unix(1.8e9+60*int64(i), 0).UTC().Format(time.RFC3339), i%977)
		}
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := read(text.String(), Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
