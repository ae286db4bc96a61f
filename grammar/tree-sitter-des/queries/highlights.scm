; Where two patterns capture one node, the later wins.

(comment) @comment

(doc_comment) @comment.documentation

(string) @string

(number) @number

(model) @type

(state) @variable

(event) @function

[
  "automaton"
  "system"
] @keyword.type

[
  "import"
  "as"
] @keyword.import

[
  "check"
  "of"
  "observable"
  "unobservable"
  "uncontrollable"
  "states"
  "initial"
  "marked"
  "secret"
  "nonsecret"
] @keyword

[
  "current_state"
  "k_step"
  "infinite_step"
  "strong_k_step"
  "strong_infinite_step"
  "initial_state"
  "initial_final"
  "language"
] @constant.builtin

; The secret of a language check is a model.
(check
  (notion
    "language")
  (block
    (override
      (state) @type)))

[
  "-"
  "->"
  "="
  "||"
  "|"
  "&"
  "!"
] @operator

[
  "{"
  "}"
  "("
  ")"
] @punctuation.bracket

[
  ","
  ";"
  "."
] @punctuation.delimiter
