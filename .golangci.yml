version: "2"
run:
  timeout: 30m
linters:
  enable:
  - bodyclose
  - copyloopvar
  - errorlint
  - gocritic
  - intrange
  - misspell
  - nolintlint
  - revive
  - unconvert
  - unparam
  - usestdlibvars
  - wastedassign
  settings:
    errcheck:
      # Closing what was only read cannot lose data. Files that are written check their Close.
      exclude-functions: ["(*os.File).Close", "(io.ReadCloser).Close", "(io.Closer).Close"]
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/foresail-dev/foresail]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
