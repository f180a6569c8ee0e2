package inert

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestWhatDoesNotPrintIsEscaped(t *testing.T) {
	const text = "größe \"a\"\x1b[2J\n\u009b\u202e"
	if got, want := Line(text), `größe "a"\x1b[2J\n\u009b\u202e`; got != want || Line(got) != got {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := Lines("a\r\nb"); got != "a\\r\nb" {
		t.Errorf("got %q", got)
	}
}

func TestAMessageIsCutByBytesAndBetweenLetters(t *testing.T) {
	if got := Message(strings.Repeat("語", 900)); len(got) != 999 || !utf8.ValidString(got) {
		t.Errorf("%d bytes", len(got))
	}
}
