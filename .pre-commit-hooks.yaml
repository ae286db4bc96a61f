- id: desc-check
  name: desc check
  description: Checks .des models for opacity.
  entry: desc check --format short
  language: rust
  files: '(?i)\.des$'
  require_serial: true
- id: desc-fmt
  name: desc fmt
  description: Formats .des models.
  entry: desc fmt
  language: rust
  files: '(?i)\.des$'
