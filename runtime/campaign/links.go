package campaign

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"tandem/runtime/port"
)

// bringUp attaches all links at once, since a peer may connect to those that listen in any order.
func bringUp(ctx context.Context, links map[string]port.Link) error {
	errs := make([]error, len(links))
	var attaching sync.WaitGroup
	for i, name := range slices.Sorted(maps.Keys(links)) {
		attaching.Go(func() {
			if err := links[name].Attach(ctx, discard{}, 0); err != nil {
				errs[i] = fmt.Errorf("the link of %s cannot be brought up: %w", name, err)
				return
			}
			links[name].Detach()
		})
	}
	attaching.Wait()
	return errors.Join(errs...)
}

type discard struct{}

func (discard) Deliver(port.Message) {}

func (discard) Lost(error) {}

func (s Stage) close() {
	for _, profile := range s.Profiles {
		closeAll(profile.Links)
		closeAll(profile.IUTLinks)
	}
}

// closeAll ignores errors: the verdicts are in, and an untidy goodbye changes none.
func closeAll(links map[string]port.Link) {
	var closing sync.WaitGroup
	for _, link := range links {
		closing.Go(func() { _ = link.Close() })
	}
	closing.Wait()
}
