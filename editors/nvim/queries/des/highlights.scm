; Where two patterns capture one node, the later wins.

(comment) @comment

(doc_comment) @comment.documentation

(string) @string

(number) @number

(model) @type

[
  (state)
  (name)
] @variable

; Where a truth value is needed, digits name a state.
(condition_list
  (number) @variable)

(condition_list
  (tuple
    (number) @variable))

(not
  (number) @variable)

(and
  (number) @variable)

(or
  (number) @variable)

(event) @function

[
  "automaton"
  "system"
] @keyword.type

"import" @keyword.import

"for" @keyword.repeat

[
  "if"
  "else"
  "when"
] @keyword.conditional

"in" @keyword.operator

[
  "check"
  "of"
  "as"
  "const"
  "var"
  "let"
  "value"
  "do"
  "observe"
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
  "joint"
  "separate"
  "anonymity"
] @constant.builtin

((notion
  (name) @number)
  (#eq? @number "inf"))

; A name with arguments is a `let`, unless a model stands there.
(call
  (model) @variable)

(part_state
  (call
    (model) @type))

(system
  (call
    (model) @type))

(check
  (call
    (model) @type))

((call
  (model) @function.builtin)
  (#any-of? @function.builtin "abs" "min" "max" "xor" "any" "all" "count" "sum"))

; The secret of a language check is a model.
(check
  (notion
    "language")
  (block
    (condition_list
      [
        (name) @type
        (call
          (model) @type)
      ])))

[
  "-"
  "->"
  "="
  "||"
  "|"
  "&"
  "!"
  ":="
  "+="
  "-="
  "?"
  "=="
  "!="
  "<"
  "<="
  ">"
  ">="
  ".."
  "+"
  "*"
  "/"
  "%"
] @operator

[
  "{"
  "}"
  "("
  ")"
  "["
  "]"
] @punctuation.bracket

[
  ","
  ";"
  "."
  ":"
] @punctuation.delimiter
