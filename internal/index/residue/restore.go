package residue

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"golang.org/x/text/transform"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// A Restorer writes documents as they stood in their files. It keeps its buffers from
// one to the next. The zero value is ready.
type Restorer struct {
	instructions, text *bufio.Reader
	regular            Recorder
	literal, raw       []byte

	file *bufio.Writer
	// out is file, or an encoder that writes to it.
	out      io.Writer
	encoding *textfile.Encoding
}

// textBuffer is large, since an index copies repeats from earlier in one read.
const textBuffer = 1 << 20

// Restore writes a document, whose text has its original case, with its residue.
func (r *Restorer) Restore(file *bufio.Writer, info *document.Info, text io.Reader) (err error) {
	if r.text == nil {
		r.instructions, r.text = bufio.NewReader(nil), bufio.NewReaderSize(nil, textBuffer)
	}
	residue := info.Residue
	if residue == nil {
		r.regular.recordRegular(info)
		if residue, err = r.regular.out.Take(); err != nil {
			return err
		}
	}
	r.instructions.Reset(io.NewSectionReader(residue, 0, residue.Size()))
	r.text.Reset(text)
	r.file, r.out, r.encoding = file, file, nil
	if err = r.run(info); err == nil {
		err = r.flushEncoder()
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return wire.Corruptf("the residue of %q needs more bytes than there are", info.Name)
	}
	return err
}

func (r *Restorer) run(info *document.Info) error {
	var lastText uint64
	for {
		instruction, err := binary.ReadUvarint(r.instructions)
		if err == io.EOF { //nolint:errorlint // only before an instruction is it the end
			return nil
		} else if err != nil {
			return err
		}
		switch code, n := instruction&(1<<codeBits-1), instruction>>codeBits; {
		case code == codeLiteral && n <= maxLiteral:
			if r.literal, err = r.operand(r.literal, n); err == nil {
				_, err = r.out.Write(r.literal)
			}
		case code == codeText:
			lastText, err = n, r.copyText(r.out, n)
		case code == codeRepeat && lastText > 0 && len(r.literal) <= maxRepeated:
			for ; n > 0 && err == nil; n-- {
				if _, err = r.out.Write(r.literal); err == nil {
					err = r.copyText(r.out, lastText)
				}
			}
		case code == codeHeader:
			_, err = io.WriteString(r.out, info.Header)
		case code == codeSkip:
			err = r.copyText(io.Discard, n)
		case code == codeRaw && n <= maxLiteral:
			err = r.writeRaw(n)
		case code == codeEncoding && n <= maxLiteral && r.encoding == nil:
			err = r.setEncoding(n)
		default:
			err = wire.Corruptf("the residue of %q has the instruction %#x", info.Name, instruction)
		}
		if err != nil {
			return err
		}
	}
}

// operand reads the n bytes that follow an instruction into the memory of buffer.
func (r *Restorer) operand(buffer []byte, n uint64) ([]byte, error) {
	buffer = append(buffer[:0], make([]byte, n)...)
	_, err := io.ReadFull(r.instructions, buffer)
	return buffer, err
}

func (r *Restorer) copyText(to io.Writer, n uint64) error {
	for n > 0 {
		if _, err := r.text.Peek(1); err != nil {
			return err
		}
		text, _ := r.text.Peek(int(min(n, uint64(r.text.Buffered())))) // these bytes are buffered
		if _, err := to.Write(text); err != nil {
			return err
		}
		_, _ = r.text.Discard(len(text))
		n -= uint64(len(text))
	}
	return nil
}

func (r *Restorer) writeRaw(n uint64) (err error) {
	if r.raw, err = r.operand(r.raw, n); err == nil {
		err = r.flushEncoder()
	}
	if err == nil {
		_, err = r.file.Write(r.raw)
	}
	return err
}

func (r *Restorer) setEncoding(n uint64) (err error) {
	if r.raw, err = r.operand(r.raw, n); err != nil {
		return err
	}
	if r.encoding = textfile.Named(string(r.raw)); r.encoding == nil {
		return wire.Corruptf("a residue names the encoding %.40q", r.raw)
	}
	r.out = transform.NewWriter(r.file, r.encoding.Encoder())
	return nil
}

// flushEncoder writes what an encoder holds back. The encoder can be used again, since
// it has no state: text in an encoding with one is recorded as raw bytes.
func (r *Restorer) flushEncoder() error {
	if encoder, ok := r.out.(*transform.Writer); ok {
		return encoder.Close()
	}
	return nil
}
