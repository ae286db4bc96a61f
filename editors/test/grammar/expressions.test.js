// Holds the three highlighters to one another, and to known answers, on templates and variables. It needs no desc.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { FIXTURES, ROOT } from "../setup.js";
import { neovim, textMate } from "./highlighters.js";

const folders = ["masks", "templates", "variables", "extended", "epochs"]
  .map((name) => path.join(ROOT, "../shared/conformance", name))
  .filter(existsSync);
const files = folders.flatMap((folder) => readdirSync(folder).map((name) => path.join(folder, name)));

/** A file with a point at the start of each word. */
function load(file) {
  const lines = readFileSync(file, "utf8").split("\n");
  const points = lines.flatMap((text, line) => [...text.matchAll(/\/\/.*|\w+/g)].map(({ index }) => [line, index]));
  return { path: file, lines, points };
}

const models = [path.join(FIXTURES, "templates.des"), ...files.filter((file) => file.endsWith(".des"))].map(load);
const inNeovim = neovim(models);

test(`the three highlighters agree on every word of ${models.length} models`, () => {
  const differences = models.flatMap((model, index) => {
    const { parses, treeSitter, vimSyntax } = inNeovim[index];
    if (!parses) return `tree-sitter cannot parse ${model.path}`;
    return textMate(model).flatMap((kind, point) => {
      const [kinds, [line, column]] = [[kind, treeSitter[point], vimSyntax[point]], model.points[point]];
      return new Set(kinds).size === 1 ? [] : `${model.path}:${line + 1}:${column + 1}: ${kinds.join(", ")}`;
    });
  });
  assert.deepEqual(differences.slice(0, 20), []);
});

test("each word of a template has its kind", () => {
  const [model] = models;
  const kinds = textMate(model);
  for (const [text, expected] of [
    ["const Seats = 0..N - 1", "keyword variable number variable number"],
    ["observe tap[i], knock[i] as noise", "keyword event variable event variable keyword event"],
    ["} else if room == vault {", "keyword keyword variable variable"],
    ["if -i < 0 {", "keyword variable number"],
    ["if -as-> else, in, observe", "variable event variable variable variable"],
    ["observe as as as", "keyword event keyword event"],
    ["check anonymity of Guest(g)", "keyword function keyword class variable"],
  ]) {
    const line = model.lines.findIndex((found) => found.trim() === text);
    assert.equal(kinds.filter((_, point) => model.points[point][0] === line).join(" "), expected, text);
  }
});

test("parser.c was generated from the present grammar.js", () => {
  const read = (name) => readFileSync(path.join(ROOT, "grammar/tree-sitter-des", name), "utf8");
  for (const line of read("src/generated.sha256").trim().split("\n")) {
    const [sum, name] = line.split(/\s+/);
    assert.equal(createHash("sha256").update(read(name)).digest("hex"), sum, "run grammar/tree-sitter-des/generate.sh");
  }
});

test("the Neovim plugin has a current copy of each query", () => {
  const [original, copy] = ["grammar/tree-sitter-des/queries", "editors/nvim/queries/des"].map((folder) =>
    readdirSync(path.join(ROOT, folder)).map((name) => [name, readFileSync(path.join(ROOT, folder, name), "utf8")]),
  );
  assert.deepEqual(copy, original, "run grammar/tree-sitter-des/generate.sh");
});
