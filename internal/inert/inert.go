// Package inert makes text from outside safe to show in a status or on a terminal.
package inert

import (
	"strconv"
	"strings"
	"unicode"
)

// Line returns text with whatever does not print, line breaks included, written as an escape such as \x1b.
func Line(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}

// Lines is as Line, but keeps line breaks.
func Lines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Line(line)
	}
	return strings.Join(lines, "\n")
}

// maxMessageBytes is under the limit of an event's note, which is 1,024.
const maxMessageBytes = 1000

// Message is as Line, but cut to what a condition and an event can hold.
func Message(text string) string {
	text = Line(text)
	return strings.ToValidUTF8(text[:min(len(text), maxMessageBytes)], "")
}
