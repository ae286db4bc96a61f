// What desc's own parser makes of a file: the truth that the highlighters are held to.

import { spawn, spawnSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from "vscode-jsonrpc/node.js";
import { given } from "../setup.js";

/** For each file, its semantic tokens as `{ line, start, end, kind }`, in UTF-16 columns. */
export async function semanticTokens(files) {
  const server = spawn(given("DESC"), ["lsp"], { stdio: ["pipe", "pipe", "inherit"] });
  const rpc = createMessageConnection(new StreamMessageReader(server.stdout), new StreamMessageWriter(server.stdin));
  server.on("close", () => rpc.dispose());
  rpc.listen();
  try {
    const initializationOptions = { verify: "onRequest" };
    const { capabilities } = await rpc.sendRequest("initialize", { capabilities: {}, initializationOptions });
    await rpc.sendNotification("initialized", {});
    const all = [];
    for (const { path, text } of files) {
      const textDocument = { uri: pathToFileURL(path).href };
      await rpc.sendNotification("textDocument/didOpen", {
        textDocument: { ...textDocument, languageId: "des", version: 1, text },
      });
      const { data } = await rpc.sendRequest("textDocument/semanticTokens/full", { textDocument });
      await rpc.sendNotification("textDocument/didClose", { textDocument });
      all.push(decode(data, capabilities.semanticTokensProvider.legend.tokenTypes));
    }
    return all;
  } finally {
    server.kill();
  }
}

function decode(data, kinds) {
  const tokens = [];
  let [line, start] = [0, 0];
  for (let at = 0; at < data.length; at += 5) {
    const [down, right, length, kind] = data.slice(at, at + 4);
    line += down;
    start = down > 0 ? right : start + right;
    tokens.push({ line, start, end: start + length, kind: kinds[kind] });
  }
  return tokens;
}

/** For each file, the codes of its errors. */
export function errorCodes(files) {
  return files.map(({ path }) => {
    const { stdout } = spawnSync(given("DESC"), ["check", "--format", "json", path], { encoding: "utf8" });
    const [{ diagnostics }] = JSON.parse(stdout).files;
    return diagnostics.filter(({ severity }) => severity === "error").map(({ code }) => code);
  });
}
