package report

import (
	"bytes"
	"html/template"
	"image/color"
	"math"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/units"
)

// The palette is Okabe and Ito's, which stays distinct under colour blindness.
var (
	ink     = color.NRGBA{0x22, 0x22, 0x22, 0xff}
	palette = []color.NRGBA{
		{0x00, 0x72, 0xb2, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff},
		{0xcc, 0x79, 0xa7, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x99, 0x99, 0x99, 0xff}, {0x66, 0x33, 0x99, 0xff},
	}
	bandColor = color.NRGBA{0x00, 0x72, 0xb2, 0x40}
)

// maxPoints bounds a line's points, and so the page's size, however long the trace.
const maxPoints = 1500

// chart draws with gonum/plot. Its labels are ours; names from the input appear only in the HTML around it.
type chart struct{ *plot.Plot }

func newChart(x, y string) chart {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = x, y
	p.Legend.Top, p.Legend.Left, p.Legend.XOffs = true, true, vg.Points(6)
	for _, style := range []*draw.TextStyle{&p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle} {
		style.Font.Variant, style.Font.Size = "Sans", vg.Points(9)
	}
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(numberTicks), plot.TickerFunc(numberTicks)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 0xe8}, color.Gray{Y: 0xe8}
	p.Add(grid)
	return chart{p}
}

func newTimeChart(y string) chart {
	c := newChart("Time (UTC)", y)
	c.X.Tick.Marker = plot.TickerFunc(timeTicks)
	return c
}

func numberTicks(low, high float64) []plot.Tick {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/3)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 8 {
			step *= factor
		}
	}
	var ticks []plot.Tick
	for k := math.Ceil(low / step); k*step <= high && len(ticks) < 20; k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: units.Number(k*step + 0)})
	}
	return ticks
}

func timeTicks(low, high float64) []plot.Tick {
	step := 60.0
	for _, minutes := range []float64{5, 15, 30, 60, 180, 360, 720, 1440} {
		if (high-low)/step > 9 {
			step = minutes * 60
		}
	}
	step *= math.Ceil((high - low) / step / 9)
	var ticks []plot.Tick
	for at := math.Ceil(low/step) * step; at <= high; at += step {
		layout := "15:04"
		if math.Mod(at, series.Day.Seconds()) == 0 {
			layout = "Mon Jan 2"
		}
		ticks = append(ticks, plot.Tick{Value: at, Label: time.Unix(int64(at), 0).UTC().Format(layout)})
	}
	return ticks
}

// runs returns the stretches of s between gaps. A long series is thinned to the peak of each few steps.
func runs(s series.Series) []plotter.XYs {
	var all []plotter.XYs
	var run plotter.XYs
	for from, n := 0, len(s.Values)/maxPoints+1; from < len(s.Values); from += n {
		peak := math.Inf(-1)
		for _, v := range s.Values[from:min(from+n, len(s.Values))] {
			if v > peak {
				peak = v
			}
		}
		if !series.IsGap(peak) {
			run = append(run, plotter.XY{X: float64(s.Time(from).Unix()), Y: peak})
		}
		if len(run) > 0 && (series.IsGap(peak) || from+n >= len(s.Values)) {
			all, run = append(all, run), nil
		}
	}
	return all
}

func (c chart) line(name string, points plotter.XYs, stroke color.Color, style plotter.StepKind) {
	line := &plotter.Line{XYs: points, StepStyle: style, LineStyle: draw.LineStyle{Color: stroke, Width: vg.Points(0.9)}}
	if c.Add(line); name != "" {
		c.Legend.Add(name, line)
	}
}

func (c chart) series(name string, s series.Series, stroke color.Color, style plotter.StepKind) {
	for _, run := range runs(s) {
		c.line(name, run, stroke, style)
		name = ""
	}
}

// band shades the room between two series that have the same gaps.
func (c chart) band(name string, low, high series.Series) {
	lows := runs(low)
	for i, outline := range runs(high) {
		for k := len(lows[i]) - 1; k >= 0; k-- {
			outline = append(outline, lows[i][k])
		}
		area := &plotter.Polygon{XYs: []plotter.XYs{outline}, Color: bandColor}
		if c.Add(area); i == 0 {
			c.Legend.Add(name, area)
		}
	}
}

func (c chart) dot(name string, at plotter.XY, fill color.Color) {
	dot := &plotter.Scatter{XYs: plotter.XYs{at}, GlyphStyle: draw.GlyphStyle{Color: fill, Radius: vg.Points(4), Shape: draw.CircleGlyph{}}}
	c.Add(dot)
	c.Legend.Add(name, dot)
}

// svg leaves room above the data for the legend.
func (c chart) svg() template.HTML {
	if c.Y.Min > c.Y.Max { // nothing was drawn
		c.X.Min, c.X.Max, c.Y.Min, c.Y.Max = 0, 1, 0, 1
	}
	c.Y.Max += 0.25 * (c.Y.Max - c.Y.Min)
	canvas := vgsvg.New(26*vg.Centimeter, 9*vg.Centimeter)
	c.Draw(draw.Crop(draw.New(canvas), 0, -vg.Points(14), 0, -vg.Points(4)))
	var out bytes.Buffer
	_, _ = canvas.WriteTo(&out) // a buffer never fails
	_, body, _ := bytes.Cut(out.Bytes(), []byte("<svg"))
	return template.HTML("<svg" + string(body))
}
