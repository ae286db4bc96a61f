// Holds the TextMate grammar, the tree-sitter grammar and the Vim syntax to desc's parser, token by token.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { FIXTURES, ROOT, scratch } from "../setup.js";
import { isLexical, neovim, textMate } from "./highlighters.js";
import { errorCodes, semanticTokens } from "./parser.js";

const CONFORMANCE = path.join(ROOT, "../shared/conformance");
const CORNERS = ["corners.des", "templates.des", "natural.des"].map((name) => path.join(FIXTURES, name));

function load(file) {
  const text = readFileSync(file, "utf8");
  return { path: file, text, lines: text.split(/\r?\n/), points: [] };
}

function written(text) {
  const file = path.join(scratch(), "model.des");
  writeFileSync(file, text);
  return load(file);
}

const modelsIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".des") && !name.startsWith("invalid"))
    .map((name) => load(path.join(folder, name)));

const models = [
  ...[FIXTURES, path.join(ROOT, "examples"), CONFORMANCE].filter(existsSync).flatMap(modelsIn),
  written("automaton Crlf {\r\n\tobservable a,\r\n\t\tb // c\r\n\tinitial\u00a0e\u0301\r\n}"),
];

// Each token is tried at its first and at its last character.
for (const [index, tokens] of (await semanticTokens(models)).entries()) {
  const model = models[index];
  model.tokens = tokens.map((token) => ({ ...token, text: model.lines[token.line].slice(token.start, token.end) }));
  model.points = model.tokens.flatMap(({ line, start, end, text }) => [
    [line, start],
    [line, end - [...text].at(-1).length],
  ]);
}
const inNeovim = neovim(models);

/** Constants, parameters and the like look like any other name to a highlighter. */
const fits = (kind, token) =>
  kind === token.kind || (!isLexical(token.kind) && ["variable", "event", "function"].includes(kind));

function assertAgrees(highlight) {
  const differences = models.flatMap((model, index) =>
    highlight(model, index).flatMap((kind, point) => {
      const token = model.tokens[Math.floor(point / 2)];
      return fits(kind, token) ? [] : `${model.path}:${token.line + 1}: ${token.text} is ${token.kind}, not ${kind}`;
    }),
  );
  assert.deepEqual([...new Set(differences)].slice(0, 20), []);
}

test(`the parser has a token for every word of ${models.length} models`, () => {
  for (const { path, lines, tokens } of models) {
    const rest = lines.map((line) => line.split(""));
    for (const { line, start, end } of tokens) rest[line].fill(" ", start, end);
    assert.match(rest.flat().join(""), /^[-\s<>,;:{}()[\]=|&!.+*/%?]*$/, path);
  }
});

test("the files of corners are valid, and use every keyword and notion of the EBNF", () => {
  const corners = models.filter(({ path }) => CORNERS.includes(path));
  assert.deepEqual(errorCodes(corners), [[], [], []]);
  const ebnf = readFileSync(path.join(ROOT, "grammar/des.ebnf"), "utf8");
  const tokens = corners.flatMap((model) => model.tokens);
  const used = tokens.filter(({ kind }) => ["keyword", "function", "number"].includes(kind));
  const [keywords, words] = [new Set(ebnf.match(/(?<=")[a-z][a-z_]+(?=")/g)), new Set(used.map(({ text }) => text))];
  assert.deepEqual(
    [...keywords].filter((word) => !words.has(word)),
    [],
  );
  assert.deepEqual(
    used.filter(({ kind, text }) => kind === "keyword" && !keywords.has(text)),
    [],
  );
});

test("TextMate agrees with the parser", () => assertAgrees(textMate));

test("Vim syntax agrees with the parser", () => assertAgrees((_, index) => inNeovim[index].vimSyntax));

test("tree-sitter agrees with the parser", () => {
  assert.deepEqual(
    models.filter((_, index) => !inNeovim[index].parses).map(({ path }) => path),
    [],
  );
  assertAgrees((_, index) => inNeovim[index].treeSitter);
});

test("tree-sitter rejects what the parser rejects", () => {
  const inModel = (statement) => `automaton G {\n  observable a\n  initial p\n  ${statement}\n}\n`;
  assert.deepEqual(errorCodes([written(inModel("p -a-> p"))]), [[]]);
  const broken = [
    ...["p -a p", "p -a->", "p -a\n-> p", "p -a-> p p -a-> p", "p -a-> p'q", "secret p,", "secret p\n, p"].map(inModel),
    ...['p -a-> "open', 'p -a-> "\\q"', "# note", "Secret p", "check k_step", "check opaque", 'import "x"'].map(
      inModel,
    ),
    "automaton G\n{ initial p }",
    "automaton G { initial p",
    "automaton G { initial p }\nsystem S = G ||",
    "automaton G { initial p }\np -a-> p",
  ].map(written);
  const [codes, results] = [errorCodes(broken), neovim(broken)];
  for (const [index, { text }] of broken.entries()) {
    assert.notDeepEqual(codes[index], [], `desc accepts:\n${text}`);
    assert.ok(!results[index].parses, `tree-sitter accepts:\n${text}`);
  }
});

test("in TextMate, a half-typed statement does not spoil the next model", () => {
  for (const statement of [
    "p -a",
    'secret "open',
    "check k_step(",
    "check current_state {",
    "check language {",
    "p -a-> q\n}}",
  ]) {
    const lines = `automaton A {\n${statement}\nautomaton B {\nsecret q\n}`.split("\n");
    const line = lines.length - 3;
    const kinds = textMate({
      lines,
      points: [
        [line, 0],
        [line, 10],
        [line + 1, 0],
        [line + 1, 7],
      ],
    });
    assert.deepEqual(kinds, ["keyword", "class", "keyword", "variable"], statement);
  }
});
