version: "2"
run:
  timeout: 15m
  allow-parallel-runners: true
  build-tags: [cluster, kubernetes]
linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, misspell, nilerr, nolintlint, revive, unconvert, unparam, usetesting]
  settings:
    errcheck:
      exclude-functions:
        # Messages to a terminal, and writes to a buffer whose Flush is checked.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # Closing what was only read cannot lose data. Writers check Close.
      - linters: [errcheck]
        source: '^\s*defer .*\.Close\(\)$'
      # avo's instructions are meant to read as assembly.
      - linters: [revive, staticcheck]
        source: '^\s*\. "github.com/mmcloughlin/avo/'
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
