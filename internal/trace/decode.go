package trace

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

var errTooLarge = fmt.Errorf("the input is larger than the limit of %d MiB: export fewer columns, or a coarser step", MaxBytes>>20)

func readBounded(source io.Reader) ([]byte, error) {
	if file, ok := source.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Size() > MaxBytes {
			return nil, errTooLarge
		}
	}
	data, err := io.ReadAll(io.LimitReader(source, MaxBytes+1))
	if len(data) > MaxBytes {
		return nil, errTooLarge
	}
	return data, err
}

// decode returns the input as UTF-8 with plain line ends.
func (r *reader) decode(source io.Reader) (string, error) {
	data, err := readBounded(source)
	if err == nil && bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		var inflated io.Reader
		if inflated, err = gzip.NewReader(bytes.NewReader(data)); err == nil {
			data, err = readBounded(inflated)
		}
	}
	if err != nil {
		return "", err
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return "", errors.New("this is a workbook or a zip archive: save the sheet as CSV")
	}
	if from := r.detectEncoding(data); from != nil {
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", err
		}
	}
	text := strings.TrimRight(string(data), "\x00\x1a")
	if strings.ContainsRune(text, 0) {
		return "", errors.New("this is not a text file: give CSV, TSV or Prometheus JSON")
	}
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "").Replace(text)
	if strings.TrimSpace(text) == "" {
		return "", errors.New("the input is empty")
	}
	return norm.NFC.String(text), nil
}

// detectEncoding returns nil for UTF-8.
func (r *reader) detectEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), len(data) >= 4 && data[0] != 0 && data[1] == 0 && data[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), len(data) >= 4 && data[0] == 0 && data[1] != 0 && data[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		r.notef("The input is not UTF-8, and was read as Windows-1252. That can garble names, but not numbers.")
		return charmap.Windows1252
	default:
		return nil
	}
}
