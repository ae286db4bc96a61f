import * as vscode from "vscode";
import { Preview } from "./preview/panel";
import { isServed, Server } from "./server";
import { showStatusBar } from "./status-bar";

let running: Server | undefined;

/** The editor that a command is about. A button in an editor's title passes that editor's URI, and a key passes none. */
async function modelEditor(uri: unknown): Promise<vscode.TextEditor> {
  let editor = vscode.window.activeTextEditor;
  if (uri instanceof vscode.Uri) {
    const showsIt = (candidate?: vscode.TextEditor) => candidate?.document.uri.toString() === uri.toString();
    editor = [editor, ...vscode.window.visibleTextEditors].find(showsIt) ?? (await vscode.window.showTextDocument(uri));
  }
  if (!editor || !isServed(editor.document)) throw new Error("This command needs a .des file in the active editor.");
  return editor;
}

export function activate(context: vscode.ExtensionContext): void {
  const server = (running = new Server(context.asAbsolutePath("dist/bin")));
  let preview: Preview | undefined;

  // The language client registers the server's own commands, such as desc.verify, so these have other ids.
  const commands: Record<string, (uri: unknown) => unknown> = {
    "desc.verifyFile": async (uri) => server.execute("desc.verify", (await modelEditor(uri)).document.uri.toString()),
    "desc.cancelChecks": () => server.execute("desc.cancel"),
    "desc.restartServer": () => server.restart(),
    "desc.showLog": () => {
      server.log.show(true);
    },
    "desc.showPreview": async (uri) => {
      const editor = await modelEditor(uri);
      preview ??= new Preview(context.extensionUri, server, () => (preview = undefined));
      preview.show(editor);
    },
  };

  context.subscriptions.push(
    server,
    showStatusBar(server),
    ...Object.entries(commands).map(([id, run]) => vscode.commands.registerCommand(id, run)),
    // Granting trust also comes as a change of desc.path if the workspace sets it, but not if the user does.
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.health.kind === "stopped" && server.restart()),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("desc.path") && server.restart()),
    { dispose: () => preview?.close() },
  );
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
