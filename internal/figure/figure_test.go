package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var gallery = flag.String("gallery", "", "save the test figures in this folder")

func curves(labels ...string) (series []Series) {
	for i, label := range labels {
		s := Series{Label: label, X: []float64{50, 100, 200, 400}}
		for _, x := range s.X {
			s.Y, s.Err = append(s.Y, 8-math.Log(x)*float64(i+1)/float64(len(labels))), append(s.Err, 0.15)
		}
		series = append(series, s)
	}
	return series
}

func examples() map[string]Figure {
	nan := math.NaN()
	x, y := Axis{Label: "Cache size (contents)"}, Axis{Label: "Mean hops"}
	sizes := []string{"50", "100", "200", "400"}
	all := append(slices.Sorted(maps.Keys(strategyStyles)), "mine")
	few := append(curves("lce", "lcd", "PCC", "nacid", "nacid range=4", "granary"), Series{Label: "lower bound", Bound: true, X: []float64{50, 100, 200, 400}, Y: []float64{3.5, 3, 2.2, 1.5}})
	few[2].Published = []float64{6.3, nan, 5.3}
	long := strings.Repeat("a long label α ≤ 1 ", 6)
	one := func(p Panel) Figure { return Figure{Panels: []Panel{p}} }
	return map[string]Figure{
		"lines":      one(Panel{X: x, Y: y, Series: few}),
		"bars":       one(Panel{Kind: Bars, X: x, Y: y, Categories: sizes, Series: few}),
		"ranking":    one(Panel{Kind: Bars, Y: y, Series: few}),
		"many-lines": one(Panel{X: x, Y: y, Series: curves(all...)}),
		"many-bars":  one(Panel{Kind: Bars, X: x, Y: y, Categories: sizes[:2], Series: curves(all...)}),
		"long":       one(Panel{Title: long, Kind: Bars, X: Axis{Label: long}, Y: Axis{Label: long}, Categories: []string{long, "<script>\x00\xff😀", "c"}, Series: curves(long, long+"2")}),
		"panels": {Panels: []Panel{
			{Title: "(a) Logarithmic", X: Axis{Label: x.Label, Log: true}, Y: Axis{Label: "Control traffic (bytes)", Log: true}, Series: []Series{{Label: "ncbic", X: []float64{0, 10, 100, 1e4}, Y: []float64{1, 2e3, 4e5, 1e8}, Err: []float64{0, 3e3}}}},
			{Title: "(b) Gaps", X: x, Y: y, Series: []Series{{Label: "cfc", X: []float64{1, 2, 3, 4, 5}, Y: []float64{-1, nan, 2, 3, math.Inf(1)}}}, References: []Reference{{"end of warm-up", 1.5, true}, {"target", 2.5, false}}},
			{Title: "(c) One point", X: x, Y: y, Series: []Series{{Label: "ncr-bn", X: []float64{7}, Y: []float64{0.25}}}},
			{Title: "(d) Nothing", X: x, Y: y, Series: []Series{{Label: "lce", X: []float64{nan}, Y: []float64{nan}}}},
			{Title: "(e) Logarithmic bars", Kind: Bars, X: x, Y: Axis{Label: "Bytes", Log: true}, Categories: sizes[:3], Series: []Series{{Label: "pcc", Y: []float64{0, 3e4, 2e6}}}},
		}},
	}
}

func TestEveryFigureIsWellFormedRepeatableAndOnThePage(t *testing.T) {
	for name, f := range examples() {
		d := f.Draw()
		if *gallery != "" {
			if err := f.Save(filepath.Join(*gallery, name)); err != nil {
				t.Fatal(err)
			}
		}
		for dec := xml.NewDecoder(bytes.NewReader(d.SVG())); ; {
			token, err := dec.Token()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			if e, ok := token.(xml.StartElement); ok && !slices.Contains([]string{"svg", "title", "rect", "path", "text"}, e.Name.Local) {
				t.Errorf("%s has an element %s", name, e.Name.Local)
			}
		}
		for _, s := range d.shapes {
			for _, c := range s.path {
				if len(c.Control) == 0 && c.Pos.X != 0 && !(c.Pos.X >= 0 && c.Pos.X <= d.width && c.Pos.Y >= 0 && c.Pos.Y <= d.height) {
					t.Errorf("%s: %v is off the page", name, c.Pos)
				}
			}
		}
		first, err := d.PDF()
		again, _ := f.Draw().PDF()
		if err != nil || !bytes.Equal(first, again) || !bytes.Equal(d.SVG(), f.Draw().SVG()) {
			t.Errorf("%s differs between two drawings (%v)", name, err)
		}
		if !bytes.Contains(first, []byte("/FontFile2")) {
			t.Errorf("%s embeds no font", name)
		}
	}
}

func TestSeriesDifferWithoutColour(t *testing.T) {
	mixed := []string{"nacid range=2", "nacid range=4", "lce", "nacid range=8"}
	for i := range 20 {
		mixed = append(mixed, fmt.Sprint("mine", i))
	}
	for _, labels := range [][]string{slices.Collect(maps.Keys(strategyStyles)), mixed} {
		f := Figure{Panels: []Panel{{Series: curves(labels...)}}}
		lines, bars := map[[2]int]bool{}, map[[2]int]bool{}
		styles := f.styles()
		for _, s := range styles {
			lines[[2]int{s.marker, s.dash}], bars[[2]int{s.hatch, s.tone}] = true, true
		}
		if len(lines) != len(labels) || len(bars) != len(labels) {
			t.Errorf("%d series have %d kinds of line and %d of bar", len(labels), len(lines), len(bars))
		}
		if styles["lce"] != strategyStyles["lce"] {
			t.Errorf("lce lost its style")
		}
	}
}

func BenchmarkSVG(b *testing.B) {
	f := examples()["lines"]
	for b.Loop() {
		f.Draw().SVG()
	}
}

func BenchmarkPDF(b *testing.B) {
	d := examples()["lines"].Draw()
	for b.Loop() {
		if _, err := d.PDF(); err != nil {
			b.Fatal(err)
		}
	}
}
