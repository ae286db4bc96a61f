// The status bar item: the state of the active file's checks in a few words.

import * as vscode from "vscode";
import type { CheckState, Status } from "./protocol";
import { isServed, type Health, type Server } from "./server";

interface Summary {
  /** Never holds a name from the model: VS Code reads `$(...)` in it as an icon. */
  text: string;
  tooltip: string;
  command: string;
  alarm?: "warning" | "error";
}

function summarize(health: Health, status: Status | undefined): Summary {
  if (health.kind === "stopped") {
    const tooltip = `${health.reason}\nClick to start it again.`;
    return { text: "$(error) desc: not running", tooltip, command: "desc.restartServer", alarm: "error" };
  }
  if (!status) {
    return { text: "$(loading~spin) desc: starting", tooltip: "Waiting for the server.", command: "desc.showLog" };
  }
  if (status.hasErrors) {
    const tooltip = "A file with errors is not verified.";
    return { text: "$(error) desc: errors", tooltip, command: "workbench.actions.view.problems", alarm: "error" };
  }
  const total = status.checks.length;
  if (total === 0) {
    const tooltip = "Nothing is verified: this file has no check and no secret.";
    return { text: "$(circle-slash) desc: no checks", tooltip, command: "desc.showPreview" };
  }

  const count = (state: CheckState) => status.checks.filter((check) => check.state === state).length;
  const share = (state: CheckState) => `${count(state)} of ${total} ${total === 1 ? "check" : "checks"}`;
  const lines = status.checks.map(({ model, check, text }) => `${model}, ${check}: ${text}`).join("\n");
  const click = (action: string, command: string) => ({ tooltip: `${lines}\nClick to ${action}.`, command });
  const verify = click("verify", "desc.verifyFile");

  if (count("leaks") > 0) {
    const text = `$(unlock) desc: ${share("leaks")} ${count("leaks") === 1 ? "leaks" : "leak"}`;
    return { text, ...click("see the witness", "desc.showPreview"), alarm: "warning" };
  }
  if (count("running") > 0) return { text: "$(loading~spin) desc: running", ...click("cancel", "desc.cancelChecks") };
  if (count("outOfDate") > 0) return { text: "$(history) desc: out of date", ...verify };
  if (count("holds") === total) {
    return { text: `$(lock) desc: ${total === 1 ? "1 check holds" : `all ${total} checks hold`}`, ...verify };
  }
  return { text: `$(question) desc: ${share("undecided")} undecided`, ...verify, alarm: "warning" };
}

export function showStatusBar(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  item.name = "desc";
  const update = () => {
    const document = vscode.window.activeTextEditor?.document;
    if (!document || !isServed(document)) {
      item.hide();
      return;
    }
    const { text, tooltip, command, alarm } = summarize(server.health, server.statusOf(document));
    Object.assign(item, { text, tooltip, command });
    item.backgroundColor = alarm && new vscode.ThemeColor(`statusBarItem.${alarm}Background`);
    item.show();
  };
  update();
  return vscode.Disposable.from(
    item,
    server.onDidChange(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    // A change of language closes the document and opens it again.
    vscode.workspace.onDidOpenTextDocument(update),
  );
}
