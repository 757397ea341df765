version: "2"
run:
  tests: true
  build-tags: [interop]
linters:
  default: standard
  enable: [errorlint, gocritic, gocyclo, nilerr, nolintlint, revive, unconvert, unparam]
  settings:
    gocyclo:
      min-complexity: 25
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
