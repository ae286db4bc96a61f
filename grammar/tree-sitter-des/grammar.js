// The .des language, after ../des.ebnf. After a change, run ./generate.sh and commit src/.

const EVENT_LISTS = ["observable", "unobservable", "uncontrollable"];
const STATE_LISTS = ["states", "initial"];
const CONDITION_LISTS = ["marked", "secret", "nonsecret"];
const OTHER_STARTS = ["observe", "var", "let", "for", "if", "check", "when", "do"];
const STATEMENT_WORDS = [...EVENT_LISTS, ...STATE_LISTS, ...CONDITION_LISTS, ...OTHER_STARTS];
const NOTIONS_WITH_ARGUMENTS = ["k_step", "strong_k_step", "joint", "separate"];
const PLAIN_NOTIONS = [
  "current_state",
  "infinite_step",
  "strong_infinite_step",
  "initial_state",
  "initial_final",
  "language",
  "anonymity",
];

/** How tightly each kind of operator binds. */
const BINDING = { conditional: 1, or: 2, and: 3, not: 4, comparison: 5, range: 6, sum: 7, product: 8, negation: 9 };

/** `item`s between `sign`s. A line that ends in the sign goes on. */
const listOf = ($, item, sign = ",") => seq(item, more($, item, sign));
const more = ($, item, sign = ",") => repeat(seq(sign, repeat($._line_end), item));

/** The `open` statements need a separator unless they come last; a `}` ends the `closed` ones. */
const statements = ($, open, closed) => {
  const ended = [$._separator, seq(open, $._separator), ...(closed ? [closed] : [])];
  return seq(repeat(choice(...ended)), optional(open));
};

const operation = ($, level, ...signs) =>
  prec.left(
    level,
    seq(
      field("left", $._expression),
      field("operator", signs.length > 1 ? choice(...signs) : signs[0]),
      field("right", $._expression),
    ),
  );

/** `value` is a keyword only in `secret value of`. */
const word = ($) => choice($._word, alias("value", "word"), $._quoted);

const forLoop = ($, block) => seq("for", $._bindings, field("body", alias(block, $.block)));
const ifElse = ($, block, self) =>
  seq(
    "if",
    field("condition", $._expression),
    field("body", alias(block, $.block)),
    optional(seq("else", field("otherwise", choice(alias(block, $.block), alias(self, $.if_statement))))),
  );

module.exports = grammar({
  name: "des",
  word: ($) => $._word,
  extras: ($) => [/[\t\v\f\p{Zs}\uFEFF]/u, $.comment, $.doc_comment],
  // `if -a-> b` is a transition and `if -a > b {` is not, which shows only some tokens later.
  conflicts: ($) => [
    [$.keyword_as_state, $.if_statement],
    [$.keyword_as_state, $.condition_list],
    [$.table, $.indices],
    // A line end may be followed by a `when` or a `do` that goes on with the transition.
    [$.transition],
  ],

  rules: {
    source_file: ($) =>
      statements(
        $,
        choice($.import, $.constant, $.let, $.variable, $.system, $.check),
        choice($.automaton, alias($.system_with_block, $.system), $._closed_top),
      ),
    _closed_top: ($) => choice($._closed_check, alias($.top_for, $.for_statement), alias($.top_if, $.if_statement)),
    top_for: ($) => forLoop($, $.top_block),
    top_if: ($) => ifElse($, $.top_block, $.top_if),
    top_block: ($) => seq("{", statements($, choice($.variable, $.check), $._closed_top), "}"),

    import: ($) => seq("import", field("path", $.string), optional(seq("as", field("name", $.model)))),
    constant: ($) => seq("const", field("name", $.name), "=", field("value", $._expression)),
    let: ($) =>
      seq(
        "let",
        field("name", $.name),
        optional(seq("(", listOf($, field("parameter", $.name)), ")")),
        "=",
        field("value", $._expression),
      ),
    variable: ($) =>
      seq(
        "var",
        listOf($, field("name", $.name)),
        ":",
        field("set", $._expression),
        "=",
        field("initial", choice($._expression, "*")),
      ),

    automaton: ($) => seq("automaton", field("name", $.model), optional($.parameters), field("body", $.block)),
    parameters: ($) => seq("(", listOf($, $.parameter), ")"),
    parameter: ($) => seq(field("name", $.name), ":", field("set", $._expression)),

    // One rule serves the blocks of automata, systems and checks. desc says which statements each may hold.
    block: ($) =>
      seq(
        "{",
        statements(
          $,
          choice(
            $.transition,
            $.event_list,
            $.state_list,
            $.condition_list,
            $.secret_value,
            $.observe,
            $.variable,
            $.let,
            $.check,
          ),
          choice($._closed_check, $.for_statement, $.if_statement),
        ),
        "}",
      ),
    for_statement: ($) => forLoop($, $.block),
    if_statement: ($) => ifElse($, $.block, $.if_statement),
    _bindings: ($) => seq(listOf($, $.binding), optional(seq("if", field("condition", $._expression)))),
    binding: ($) =>
      seq(
        choice(field("name", $.name), seq("(", listOf($, field("name", $.name)), ")")),
        "in",
        field("set", $._expression),
      ),

    event_list: ($) => seq(choice(...EVENT_LISTS), optional(listOf($, $._events))),
    state_list: ($) => choice(seq(choice(...STATE_LISTS), optional(listOf($, $._states))), seq("initial", "*")),
    condition_list: ($) => seq(choice(...CONDITION_LISTS), optional(listOf($, $._expression))),
    secret_value: ($) =>
      seq("secret", "value", "of", listOf($, $._expression), optional(seq("when", field("condition", $._expression)))),
    _events: ($) => choice($.event, $.set),
    _states: ($) => choice($.state, $.set),
    observe: ($) => seq("observe", listOf($, $._events), "as", field("look", $.event)),
    transition: ($) =>
      seq(
        field("source", choice($._states, alias($.keyword_as_state, $.state))),
        more($, field("source", $._states)),
        "-",
        listOf($, field("event", $._events)),
        "->",
        listOf($, field("target", $._states)),
        optional(seq(repeat($._line_end), "when", field("guard", $._expression))),
        optional(seq(repeat($._line_end), "do", $._actions)),
      ),
    _actions: ($) => listOf($, choice($.assignment, $.assignment_loop)),
    assignment: ($) =>
      seq(
        field("variable", choice($.name, alias($.for_as_name, $.name), $.part_state)),
        field("operator", choice(":=", "+=", "-=")),
        field("value", choice($._expression, "*")),
      ),
    for_as_name: ($) => seq(alias("for", "word"), optional($.indices)),
    assignment_loop: ($) => seq("for", $._bindings, "{", repeat($._line_end), $._actions, repeat($._line_end), "}"),
    // No word is reserved. The start of a statement is the only place that takes both keywords and names.
    keyword_as_state: ($) => seq(choice(...STATEMENT_WORDS.map((word) => alias(word, "word"))), optional($.indices)),

    system: ($) => $._system_header,
    system_with_block: ($) => seq($._system_header, field("body", $.block)),
    _system_header: ($) =>
      seq("system", field("name", $.model), optional($.parameters), "=", listOf($, field("part", $._instance), "||")),
    _instance: ($) => choice($.model, $.call),

    check: ($) => $._check_header,
    _closed_check: ($) => alias($.check_with_block, $.check),
    check_with_block: ($) => seq($._check_header, field("body", $.block)),
    _check_header: ($) =>
      seq(
        "check",
        field("notion", $.notion),
        optional(field("label", $.string)),
        optional(seq("of", field("model", $._instance))),
      ),
    notion: ($) => choice(...PLAIN_NOTIONS, seq(choice(...NOTIONS_WITH_ARGUMENTS), "(", listOf($, $._expression), ")")),

    _expression: ($) =>
      choice(
        $.number,
        $.name,
        $.part_state,
        $.call,
        $.set,
        $.table,
        $.tuple,
        $.conditional,
        $.not,
        $.and,
        $.or,
        $.operation,
        $.negation,
        $.parenthesized,
      ),
    part_state: ($) => seq(choice($._instance, alias($.number, $.model)), ".", $.state),
    // An instance of a template and a call of a function look alike. The highlights tell them apart by name and place.
    call: ($) => seq($.model, "(", choice(listOf($, $._expression), $.comprehension), ")"),
    comprehension: ($) => seq($._expression, "for", $._bindings),
    set: ($) => seq("{", optional(listOf($, $._expression)), "}"),
    table: ($) => seq("[", listOf($, $._expression), "]"),
    tuple: ($) => seq("(", $._expression, ",", repeat($._line_end), listOf($, $._expression), ")"),
    conditional: ($) =>
      prec.right(
        BINDING.conditional,
        seq(
          field("condition", $._expression),
          "?",
          field("then", $._expression),
          ":",
          field("otherwise", $._expression),
        ),
      ),
    not: ($) => prec(BINDING.not, seq("!", $._expression)),
    and: ($) => prec.left(BINDING.and, seq($._expression, "&", repeat($._line_end), $._expression)),
    or: ($) => prec.left(BINDING.or, seq($._expression, "|", repeat($._line_end), $._expression)),
    operation: ($) =>
      choice(
        operation($, BINDING.comparison, "==", "!=", "<", "<=", ">", ">=", "in"),
        operation($, BINDING.range, ".."),
        operation($, BINDING.sum, "+", "-"),
        operation($, BINDING.product, "*", "/", "%"),
      ),
    negation: ($) => prec(BINDING.negation, seq("-", $._expression)),
    parenthesized: ($) => seq("(", $._expression, ")"),
    indices: ($) => seq("[", listOf($, $._expression), "]"),

    // A constant, a symbol, a parameter, a variable or, in a condition, a state.
    name: ($) => seq(word($), optional($.indices)),
    model: ($) => word($),
    state: ($) => seq(choice($._word, $._quoted), optional($.indices)),
    event: ($) => seq(choice($._word, $._quoted), optional($.indices)),
    string: ($) => $._quoted,

    _separator: ($) => choice($._line_end, ";"),
    _line_end: () => /\r\n|\r|\n/,
    // Digits alone fit both of the next two rules, and where both may come the first wins.
    number: () => /[0-9]+/,
    _word: () => /[\p{L}\p{N}_][\p{L}\p{N}\p{M}_]*'*/u,
    // eslint-disable-next-line no-control-regex -- JSON strings hold no control characters
    _quoted: () => /"([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*"/,
    doc_comment: () => token(prec(1, /\/\/\/[^\r\n]*/)),
    comment: () => /\/\/[^\r\n]*/,
  },
});
