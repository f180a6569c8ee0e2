package trace

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"
)

// row is one line of a table, with its cells trimmed and without empty ones at the end.
type row struct {
	line  int
	cells []string
}

func (r row) cell(i int) string {
	if i >= len(r.cells) {
		return ""
	}
	return r.cells[i]
}

// Separators that are not a character of their own.
const (
	noSeparator = '\x01'
	spaces      = ' '
)

// rows yields the rows that are neither empty nor comments. Their cells are valid until the next one.
func rows(text string, separator rune) iter.Seq2[row, error] {
	return func(yield func(row, error) bool) {
		number := 0
		var cells []string
		for line := range strings.Lines(text) {
			number++
			var err error
			if cells, err = splitLine(cells[:0], strings.TrimSuffix(line, "\n"), separator); err != nil {
				yield(row{}, fmt.Errorf("line %d: %w", number, err))
				return
			}
			if len(cells) > 0 && !yield(row{line: number, cells: cells}, nil) {
				return
			}
		}
	}
}

// splitLine works line by line, so that a stray quote spoils one row and cannot swallow the rest of the file.
func splitLine(cells []string, line string, separator rune) ([]string, error) {
	if separator == spaces {
		line = strings.Join(strings.Fields(line), " ")
	}
	if strings.Count(line, string(separator)) > maxColumns {
		return nil, fmt.Errorf("there are more than %d columns", maxColumns)
	}
	if strings.Contains(line, `"`) {
		parser := csv.NewReader(strings.NewReader(spaceAfterQuote.ReplaceAllString(line, `"$1`)))
		parser.Comma, parser.LazyQuotes, parser.TrimLeadingSpace = separator, true, separator != '\t'
		record, err := parser.Read()
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		cells = append(cells, record...)
	} else {
		cells = slices.AppendSeq(cells, strings.SplitSeq(line, string(separator)))
	}
	for i, cell := range cells {
		// Spreadsheets mark text as ="…" or with a leading apostrophe.
		cell = strings.TrimSpace(cell)
		if strings.HasPrefix(cell, `="`) {
			cell = strings.TrimSuffix(cell[2:], `"`)
		}
		cells[i] = strings.Trim(cell, "'")
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells, nil
}

var (
	spaceAfterQuote   = regexp.MustCompile(`" +([,;|\t]|$)`)
	declaredSeparator = regexp.MustCompile(`(?i)^"?sep=([,;|\t ])`)
)

// sampleLines returns the first lines, and more from all over the text.
func sampleLines(text string) string {
	const head, spread, maxLine = 60, 400, 1 << 18
	every := strings.Count(text, "\n")/spread + 1
	var kept strings.Builder
	n := 0
	for line := range strings.Lines(text) {
		if strings.TrimSpace(line) == "" {
			continue
		}
		if (n < head || n%every == 0) && len(line) < maxLine {
			kept.WriteString(line)
		}
		n++
	}
	return kept.String()
}

// detectSeparator picks the separator that yields the most cells that are times or numbers.
func (r *reader) detectSeparator(text, sample string) rune {
	if declared := declaredSeparator.FindStringSubmatch(text); declared != nil {
		return rune(declared[1][0])
	}
	count := func(separator rune) (typed, whole, total, headerCells int) {
		for row, err := range rows(sample, separator) {
			if err != nil {
				break
			}
			before := typed
			for _, cell := range row.cells {
				if kind := kindOf(cell); kind != textCell && kind != emptyCell {
					typed++
				}
			}
			if total++; typed-before == len(row.cells) {
				whole++
			} else if typed == 0 {
				headerCells = max(headerCells, len(row.cells))
			}
		}
		return typed, whole, total, headerCells
	}
	best, most := noSeparator, 0
	for _, separator := range []rune{noSeparator, ';', '\t', '|', ','} {
		if typed, _, _, _ := count(separator); typed > most {
			best, most = separator, typed
		}
	}
	_, whole, total, _ := count(noSeparator)
	if _, _, _, headerCells := count(','); best == ',' && 2*whole > total && (headerCells == 1 || r.Decimal != "") {
		return noSeparator // one column, with commas within its numbers
	}
	if typed, _, _, _ := count(spaces); 2*most < total && typed > most {
		return spaces
	}
	return best
}
