package query

import "context"

// Expect says that about so many exact searches are to come, each in a call of its own. In the
// layout archive each is a pass over the rules, until those have cost as much as building the
// layout fast in memory. If the searches would, Expect builds it at once, for each segment for
// which there is room. Other goroutines may search meanwhile.
func (x *Index) Expect(ctx context.Context, searches int, mode Mode) error {
	if searches < indexingSteps {
		return nil
	}
	return x.whileOpen(func(x *Index) (err error) {
		if x, err = x.folded(ctx, mode.folds()); err != nil {
			return err
		}
		for _, t := range x.searched {
			if room, err := t.tryToIndex(ctx); err != nil || !room {
				return err
			}
		}
		return nil
	})
}

// tryToIndex builds the structures of exact search unless the segment has them, or there is no room.
func (s *segment) tryToIndex(ctx context.Context) (room bool, err error) {
	if s.origin != nil && s.fold == 0 {
		s = s.origin
	}
	if !s.scans() {
		return true, nil
	}
	err = s.Guard(new(bool), func() error {
		_, err := s.rules(ctx)
		if room = err == nil && s.in.residents.reserve(s); room {
			_, err = s.index(ctx)
		}
		return err
	})
	return room, err
}
