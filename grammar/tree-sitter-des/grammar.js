// The .des language, after ../des.ebnf. After a change, run `tree-sitter generate` here and commit src/.

const EVENT_LISTS = ["observable", "unobservable", "uncontrollable"];
const STATE_LISTS = ["states", "initial", "marked", "secret", "nonsecret"];
const PLAIN_NOTIONS = [
  "current_state",
  "infinite_step",
  "strong_infinite_step",
  "initial_state",
  "initial_final",
  "language",
];

/** `item`s between `sign`s. A line that ends in the sign goes on. */
const listOf = ($, item, sign = ",") => seq(item, more($, item, sign));
const more = ($, item, sign = ",") => repeat(seq(sign, repeat($._line_end), item));

/** The `open` statements need a separator unless they come last; a `}` ends the `closed` ones. */
const statements = ($, open, closed) => {
  const ended = [$._separator, seq(open, $._separator), ...(closed ? [closed] : [])];
  return seq(repeat(choice(...ended)), optional(open));
};

module.exports = grammar({
  name: "des",
  word: ($) => $._word,
  extras: ($) => [/[\t\v\f\p{Zs}\uFEFF]/u, $.comment, $.doc_comment],

  rules: {
    source_file: ($) =>
      statements(
        $,
        choice($.import, $.system, $.check),
        choice($.automaton, alias($.system_with_block, $.system), $._closed_check),
      ),

    import: ($) => seq("import", field("path", $.string), optional(seq("as", field("name", $.model)))),

    automaton: ($) => seq("automaton", field("name", $.model), field("body", alias($.automaton_block, $.block))),
    automaton_block: ($) =>
      seq("{", statements($, choice($.transition, $.event_list, $.state_list, $.check), $._closed_check), "}"),
    event_list: ($) => seq(choice(...EVENT_LISTS), optional(listOf($, $.event))),
    state_list: ($) => seq(choice(...STATE_LISTS), optional(listOf($, $.state))),
    transition: ($) =>
      seq(
        field("source", choice($.state, alias($.keyword_as_state, $.state))),
        more($, field("source", $.state)),
        "-",
        listOf($, field("event", $.event)),
        "->",
        listOf($, field("target", $.state)),
      ),
    // No word is reserved. The start of a statement is the only place that takes both keywords and names.
    keyword_as_state: () => choice(...[...EVENT_LISTS, ...STATE_LISTS, "check"].map((word) => alias(word, "name"))),

    system: ($) => $._system_header,
    system_with_block: ($) => seq($._system_header, field("body", alias($.system_block, $.block))),
    _system_header: ($) => seq("system", field("name", $.model), "=", listOf($, field("part", $.model), "||")),
    system_block: ($) => seq("{", statements($, choice($.override, $.check), $._closed_check), "}"),

    check: ($) => $._check_header,
    _closed_check: ($) => alias($.check_with_block, $.check),
    check_with_block: ($) => seq($._check_header, field("body", alias($.check_block, $.block))),
    _check_header: ($) =>
      seq(
        "check",
        field("notion", $.notion),
        optional(field("label", $.string)),
        optional(seq("of", field("model", $.model))),
      ),
    notion: ($) => choice(...PLAIN_NOTIONS, seq(choice("k_step", "strong_k_step"), "(", field("bound", $.number), ")")),
    check_block: ($) => seq("{", statements($, $.override), "}"),

    override: ($) =>
      choice(
        seq(choice("observable", "unobservable"), optional(listOf($, $.event))),
        seq(choice("secret", "nonsecret"), optional(listOf($, choice($._condition, $.pair)))),
      ),
    pair: ($) => seq("(", field("initial", $._condition), ",", repeat($._line_end), field("final", $._condition), ")"),
    _condition: ($) => choice($.state, $.part_state, $.not, $.and, $.or, $.parenthesized),
    part_state: ($) => seq($.model, ".", $.state),
    not: ($) => prec(3, seq("!", $._condition)),
    and: ($) => prec.left(2, seq($._condition, "&", $._condition)),
    or: ($) => prec.left(1, seq($._condition, "|", $._condition)),
    parenthesized: ($) => seq("(", $._condition, ")"),

    model: ($) => choice($._word, $._quoted),
    state: ($) => choice($._word, $._quoted),
    event: ($) => choice($._word, $._quoted),
    string: ($) => $._quoted,

    _separator: ($) => choice($._line_end, ";"),
    _line_end: () => /\r\n|\r|\n/,
    _word: () => /[\p{L}\p{N}_][\p{L}\p{N}\p{M}_]*'*/u,
    // eslint-disable-next-line no-control-regex -- JSON strings hold no control characters
    _quoted: () => /"([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*"/,
    number: () => /[0-9]+/,
    doc_comment: () => token(prec(1, /\/\/\/[^\r\n]*/)),
    comment: () => /\/\/[^\r\n]*/,
  },
});
