package remote

import (
	"io"

	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// A shared file has this many slots, which are used in turn. Each holds the text
// of one message, so the host can run that far ahead of the builder. A slot is one huge
// page, where the file system has them.
const (
	slots    = 3
	slotSize = huge.PageSize
)

// A textSender sends the input of one call of Build.
type textSender struct {
	*exchange
	most   int64                // the bound on the output, however long the input
	shared *transfer.SharedFile // nil if the text travels in the messages
	buffer []byte               // holds the text of the next message
	sent   int                  // messages
	err    error                // of the call, as opposed to the input
}

// share offers the plugin the text in a shared file, if it can take that.
func (s *textSender) share(c *Client) {
	if !c.description.GetSharesText() || c.peer.Dir() == "" {
		return
	}
	// Without room for the file, messages still work.
	shared, err := transfer.CreateShared(c.peer.Dir(), slots*slotSize)
	if err == nil {
		s.shared, s.start.TextFile = shared, shared.Name()
		s.unreleased = make(chan struct{}, slots)
	}
}

func (s *textSender) close() {
	if s.shared != nil {
		_ = s.shared.Close() // the directory is removed with the plugin
	}
}

// sendDocuments sends docs, and tells their failure from that of the call.
func (s *textSender) sendDocuments(docs builder.Documents) error {
	defer s.watch.reading.Store(false)
	err := transfer.SendText(docs, s.nextBuffer, s.sendText)
	if err != nil && s.err == nil {
		return inputError{err}
	}
	return err
}

// nextBuffer returns room for the text of the next message, which is then read.
func (s *textSender) nextBuffer() ([]byte, error) {
	if s.shared != nil {
		// The plugin releases slots in order, so with fewer than all of them
		// unreleased, the next in turn is free.
		select {
		case s.unreleased <- struct{}{}:
		case <-s.ended:
			s.err = io.EOF // as from Send: the reply says why
			return nil, s.err
		}
		s.buffer = s.shared.Memory[s.offset():][:slotSize]
	} else if s.buffer == nil {
		s.buffer = make([]byte, transfer.ChunkSize)
	}
	s.watch.reading.Store(true)
	return s.buffer, nil
}

func (s *textSender) offset() int { return s.sent % slots * slotSize }

func (s *textSender) sendText(text *pb.Text) error {
	s.watch.reading.Store(false)
	s.limit.Store(min(s.limit.Load()+perByte*int64(len(text.Data)+len(text.Starts)), s.most))
	if s.shared != nil {
		text = &pb.Text{Starts: text.Starts, FileOffset: uint32(s.offset()), FileLength: uint32(len(text.Data))}
	}
	s.sent++
	s.err = s.send(&pb.Request{Kind: &pb.Request_Text{Text: text}})
	return s.err
}
