// Which editor the commands act on. This runs extension.ts on a mock, since a real click also moves the focus.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { ROOT } from "../setup.js";

const source = path.join(ROOT, "editors/vscode/src/extension.ts");
const { code } = createRequire(source)("esbuild").transformSync(readFileSync(source, "utf8"), {
  loader: "ts",
  format: "cjs",
});

const nothing = () => undefined;
const editorOf = (name) => ({ document: { uri: new URL(`file:///${name}`) } });

/** Runs a command while `focused` has the focus and left.des is beside it, and gives the file that it acted on. */
async function subjectOf(command, focused, ...args) {
  const commands = new Map();
  let subject;
  const modules = {
    vscode: {
      Uri: URL,
      commands: { registerCommand: (id, run) => commands.set(id, run) },
      workspace: { onDidGrantWorkspaceTrust: nothing, onDidChangeConfiguration: nothing },
      window: {
        activeTextEditor: editorOf(focused),
        visibleTextEditors: [editorOf("left.des"), editorOf(focused)],
        showTextDocument: async (uri) => ({ document: { uri } }),
      },
    },
    "./status-bar": { showStatusBar: nothing },
    "./server": {
      isServed: ({ uri }) => uri.href.endsWith(".des"),
      Server: class {
        restart = nothing;
        execute = (_, uri) => (subject = uri);
      },
    },
    "./preview/panel": {
      Preview: class {
        show = (editor) => (subject = editor.document.uri.href);
      },
    },
  };
  const module = {};
  runInNewContext(code, { module, require: (name) => modules[name] });
  module.exports.activate({ asAbsolutePath: nothing, subscriptions: [] });
  await commands.get(command)(...args);
  return path.basename(subject);
}

for (const command of ["desc.verifyFile", "desc.showPreview"]) {
  test(`${command} acts on the editor whose button was pressed, or else on the focused one`, async () => {
    assert.equal(await subjectOf(command, "right.des", new URL("file:///left.des")), "left.des");
    assert.equal(await subjectOf(command, "notes.txt", new URL("file:///left.des")), "left.des");
    assert.equal(await subjectOf(command, "right.des", new URL("file:///hidden.des")), "hidden.des");
    assert.equal(await subjectOf(command, "right.des"), "right.des");
    await assert.rejects(subjectOf(command, "notes.txt"), /needs a \.des file/);
  });
}
