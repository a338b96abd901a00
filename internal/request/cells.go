package request

// A row is made of the cells in this file, each of which knows every format.

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// separate adds what goes before a cell.
func (e *Encoder) separate() {
	switch {
	case e.style.Format == JSON && e.cells == 0:
		e.buf = append(e.buf, '{')
	case e.style.Format == JSON:
		e.buf = append(e.buf, ',')
	case e.cells > 0:
		e.buf = append(e.buf, '\t')
	}
	e.cells++
}

// startCell adds all that precedes the value of a column, and reports whether the
// format has values.
func (e *Encoder) startCell(column string) bool {
	e.separate()
	switch e.style.Format {
	case JSON:
		e.buf = append(append(append(e.buf, '"'), column...), `":`...)
	case columnNames:
		e.buf = append(e.buf, column...)
		return false
	}
	return true
}

func (e *Encoder) number(column string, value int64) {
	if e.startCell(column) {
		e.buf = appendDecimal(e.buf, value)
	}
}

// none stands in a cell that has no value.
const none = "-"

// hundredths rounds a percentage. Only what is whole comes to 100.
func hundredths(percent float64) int64 {
	if percent < 100 {
		return min(int64(math.Round(100*percent)), 9999)
	}
	return 100_00
}

func (e *Encoder) percent(column string, hundredths int64) {
	if e.startCell(column) {
		e.buf = appendPercent(e.buf, hundredths)
	}
}

func appendPercent(dst []byte, hundredths int64) []byte {
	if dst = appendDecimal(dst, hundredths/100); hundredths > 0 {
		dst = append(dst, '.', byte('0'+hundredths/10%10), byte('0'+hundredths%10))
	}
	return dst
}

func (e *Encoder) float(column string, value float64, format byte, digits int) {
	if e.startCell(column) {
		e.buf = strconv.AppendFloat(e.buf, value, format, digits, 64)
	}
}

func (e *Encoder) truth(column string, value bool) {
	if e.startCell(column) {
		e.buf = strconv.AppendBool(e.buf, value)
	}
}

func (e *Encoder) text(column, value string) {
	if e.style.Format == JSON {
		e.separate()
		e.buf = safetext.AppendMember(e.buf, column, value)
	} else if e.startCell(column) {
		start := len(e.buf)
		e.buf = append(e.buf, safetext.Field(value)...)
		e.defuse(start)
	}
}

// longText is text for a value that is too long to be copied into a string lightly.
func (e *Encoder) longText(column string, value []byte) {
	if e.style.Format != JSON {
		e.text(column, string(value))
		return
	}
	e.separate()
	e.buf = safetext.AppendMember(e.buf, column, value)
}

// document adds a document's label, and in JSON its source too.
func (e *Encoder) document(number int) {
	if e.style.Format == columnNames {
		e.startCell("document")
	} else {
		e.separate()
		start := len(e.buf)
		e.buf = append(e.buf, e.nameOf(number)...)
		e.defuse(start)
	}
	if e.style.Samples && e.names.Len() > 0 {
		e.text("sample", e.names.Sample(number).Name)
	}
}

// nameOf returns the encoded name of a document, which is valid until the next call.
// Rows mostly come in runs of one document, so it keeps the last.
func (e *Encoder) nameOf(document int) []byte {
	switch {
	case e.named == document+1:
	case e.style.Format == JSON:
		e.name = e.names.AppendJSON(e.name[:0], document)
	default:
		e.name = append(e.name[:0], safetext.Field(e.names.Label(document))...)
	}
	e.named = document + 1
	return e.name
}

func (e *Encoder) endRow() {
	if e.style.Format == JSON {
		e.buf = append(e.buf, '}')
	}
	e.buf = append(e.buf, '\n')
}

// sign returns the spelling of a strand.
func sign(reverse bool) string {
	if reverse {
		return "-"
	}
	return "+"
}

// formulaStarts make a spreadsheet compute a cell, or take it out of quotes first.
const formulaStarts = `=+-@"＝＋－＠`

// defuse makes a spreadsheet show as text the last cell, which starts at an offset
// of the buffer. The first character of a formula becomes \xHH, the escape that rows
// use for control characters, and that gidx-pipe reads back. A strand's sign stays.
func (e *Encoder) defuse(start int) {
	if e.style.Format != Sheet {
		return
	}
	cell := bytes.TrimLeft(e.buf[start:], " ")
	first, size := utf8.DecodeRune(cell)
	if !strings.ContainsRune(formulaStarts, first) || string(cell) == "+" || string(cell) == "-" {
		return
	}
	formula := string(cell)
	e.buf = e.buf[:len(e.buf)-len(cell)]
	for i := range size {
		e.buf = fmt.Appendf(e.buf, `\x%02x`, formula[i])
	}
	e.buf = append(e.buf, formula[size:]...)
}

// appendDecimal is strconv.AppendInt for n ≥ 0. It makes up to eight digits in
// one word, with no loop to mispredict: it splits n into two lanes of four
// digits, those into four of two, and those into eight of one, dividing all
// lanes at once by a multiplication and a shift.
func appendDecimal(dst []byte, n int64) []byte {
	keep := uint64(1) << 56 // the first digit that is printed even if it is a zero
	if n >= 1e8 {
		dst, n, keep = appendDecimal(dst, n/1e8), n%1e8, 1
	}
	fours := uint64(n)/1e4 | uint64(n)%1e4<<32
	high := fours * 10486 >> 20 & 0x7f_0000007f
	twos := high | (fours-100*high)<<16
	high = twos * 103 >> 10 & 0x000f_000f_000f_000f
	digits := high | (twos-10*high)<<8
	zeros := bits.TrailingZeros64(digits|keep) / 8
	dst = binary.LittleEndian.AppendUint64(dst, (digits|0x30303030_30303030)>>(8*zeros&63))
	return dst[:len(dst)-zeros]
}
