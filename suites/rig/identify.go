package rig

import (
	"slices"

	"tandem/runtime/campaign"
	"tandem/runtime/event"
	"tandem/suites"
)

// identify adds to a stage what a report says of it: the suite, its links, and the answers to the PICS and PIXIT.
func (r *rig) identify(stage *campaign.Stage, s *suites.Suite) {
	stage.Description, stage.Digest = s.Description, s.Digest
	if r.lab != nil {
		stage.Variant = r.lab.Variant.String()
	}
	for _, pco := range s.PCOs() {
		if stage.Profiles[0].Links[pco.Name] == nil {
			continue
		}
		link := "in memory"
		if stage.Live {
			link = r.lab.Describe(pco.Name)
		}
		stage.PCOs = append(stage.PCOs, event.PCO{Name: pco.Name, Protocol: pco.Protocol, Link: link})
	}
	modules := s.TestSide()
	if stage.Reference {
		modules = s.Program.Modules
	}
	for _, p := range parametersOf(modules) {
		answers := make([]event.Parameter, len(stage.Profiles))
		for i, profile := range stage.Profiles {
			answers[i] = event.Parameter{Module: p.Module, Name: p.Name, Profile: profile.Name, Value: profile.Machine.Value(p).String()}
			if p.Doc != nil {
				answers[i].Question = p.Doc.Text
			}
		}
		if !slices.ContainsFunc(answers, func(a event.Parameter) bool { return a.Value != answers[0].Value }) {
			answers, answers[0].Profile = answers[:1], ""
		}
		stage.Parameters = append(stage.Parameters, answers...)
	}
}
