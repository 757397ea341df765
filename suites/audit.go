package suites

import (
	"errors"
	"io/fs"

	"tandem/lang/source"
)

const auditName = "audit.toml"

// AuditFile returns the file that says what the suite's specification leaves open, or nil if there is none.
func (s *Suite) AuditFile() (*source.File, error) {
	file, err := s.origin.read(auditName)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return file, err
}

// IsWhole reports whether the suite was named as such, not by one of its files.
func (s *Suite) IsWhole() bool { return s.origin.Entry == "" }
