version: "2"

run:
  build-tags: [long]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - durationcheck
    - errorlint
    - gocritic
    - nilerr
    - nolintlint
    - rowserrcheck
    - sqlclosecheck
    - usestdlibvars
    - wastedassign
  settings:
    gocritic:
      disabled-checks:
        - ifElseChain
    staticcheck:
      # Errors shown to users are whole sentences.
      checks: [all, -ST1005, -QF1001, -QF1008]
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    generated: lax
    presets:
      - std-error-handling
    rules:
      # These are deprecated for users of the library: they are exported for study alone.
      - path: ^solver/study/
        text: 'SA1019: .*/solver\.\w+\)\.(Varied|Levels|ForReplay|Again|RefitEstimate|ChanceWork) is deprecated'
      # Released names stay tested.
      - path: _test\.go$
        text: 'SA1019: .*forebay-hydro/forebay/'

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
