// Runs the three highlighters. Each takes files with `lines` and `points` (a line and a UTF-16 column),
// and gives for each point the kind of semantic token that its colour stands for.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { given, ROOT, scratch } from "../setup.js";

/** The kind, then its TextMate scope, tree-sitter capture and Vim syntax group. */
const KINDS = [
  ["keyword", /^keyword\.control\./, /^keyword/, /^des(Keyword|Infix|As|Do|When|For)$/],
  ["comment", /^comment\./, /^comment/, /^des(Doc)?Comment$/],
  ["string", /^string\./, /^string$/, /^desString$/],
  ["number", /^constant\.numeric\./, /^number$/, /^des(Number|Operand|Infinity)$/],
  ["class", /^entity\.name\.type\./, /^type$/, /^des(Model|Part)$/],
  ["variable", /^variable\./, /^variable$/, /^desState$/],
  ["event", /^entity\.name\.function\./, /^function$/, /^desEvent$/],
  ["function", /^(constant\.language|support\.function)\./, /^(constant|function)\.builtin$/, /^des(Notion|Function)$/],
];
const [SCOPE, CAPTURE, GROUP] = [1, 2, 3];

/** Whether a highlighter, which resolves no names, can tell this kind of token. */
export const isLexical = (kind) => KINDS.some((row) => row[0] === kind);

const kindOf = (column, name) => KINDS.find((row) => row[column].test(name))?.[0] ?? `(${name})`;

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync(path.join(ROOT, "grammar/des.tmLanguage.json"), "utf8")),
}).loadGrammar("source.des");

export function textMate({ lines, points }) {
  let state = textmate.INITIAL;
  const tokenized = lines.map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens;
  });
  const scope = ([line, column]) => tokenized[line].find(({ endIndex }) => column < endIndex).scopes.at(-1);
  return points.map((point) => kindOf(SCOPE, scope(point)));
}

/** For each file, `{ vimSyntax, treeSitter, parses }`. */
export function neovim(files) {
  const inBytes = files.map(({ path, lines, points }) => ({
    path,
    points: points.map(([line, column]) => [line, Buffer.byteLength(lines[line].slice(0, column))]),
  }));
  const script = path.join(import.meta.dirname, "highlights.lua");
  const output = execFileSync(given("DESC_NVIM"), ["-u", path.join(ROOT, "editors/test/nvim/init.lua"), "-l", script], {
    input: JSON.stringify(inBytes),
    env: { ...process.env, XDG_DATA_HOME: scratch() },
    maxBuffer: Infinity,
    stdio: "pipe",
  });
  return JSON.parse(output).map(({ groups, captures, parses }) => ({
    vimSyntax: groups.map((group) => kindOf(GROUP, group)),
    treeSitter: captures.map((capture) => kindOf(CAPTURE, capture)),
    parses,
  }));
}
