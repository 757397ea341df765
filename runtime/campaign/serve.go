package campaign

import (
	"context"
	"errors"
)

// Serve runs the reference IUT of a stage's first profile on its IUTLinks, with no tests, until ctx is cancelled.
// It calls ready once the links are attached.
func Serve(ctx context.Context, stage Stage, options Options, ready func()) error {
	defer stage.close()
	profile := stage.Profiles[0]
	setup := (&campaign{Options: options}).setup(stage, Profile{Links: profile.IUTLinks})
	setup.Timeout, setup.BusyLimit = 0, 0
	err := profile.Machine.Serve(ctx, profile.IUT, setup, ready)
	if err == nil && ctx.Err() == nil {
		return errors.New("the main function of the reference IUT has returned")
	}
	return err
}
