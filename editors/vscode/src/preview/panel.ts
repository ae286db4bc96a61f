// The preview panel: keeps its page in step with the cursor, the text and the server.

import * as vscode from "vscode";
import type { Position } from "vscode-languageclient";
import { causeOf } from "../errors";
import type { CheckStatus, Estimate, Graph } from "../protocol";
import { isServed, type Server } from "../server";
import { Layout } from "./layout";
import type { FromPage, ToPage } from "./messages";
import { page } from "./page";
import { Source } from "./source";

const REDRAW_DELAY_MS = 120;

export class Preview {
  private readonly panel: vscode.WebviewPanel;
  private readonly layout: Layout;
  private readonly source = new Source();

  /** Where the user last put the cursor in a model. */
  private target: { document: vscode.TextDocument; position: vscode.Position; column?: vscode.ViewColumn } | undefined;
  private shown: { document: vscode.TextDocument; at: Position; graph: Graph } | undefined;
  private leak = 0;
  private choice = 0;
  private timer: NodeJS.Timeout | undefined;
  /** Counts the reasons to redraw, so that the answer to an earlier one is dropped. */
  private round = 0;

  constructor(
    extension: vscode.Uri,
    private readonly server: Server,
    onClose: () => void,
  ) {
    const dist = vscode.Uri.joinPath(extension, "dist");
    this.layout = new Layout(vscode.Uri.joinPath(dist, "layout-worker.js").fsPath);
    this.panel = vscode.window.createWebviewPanel(
      "desc.preview",
      "Preview",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableForms: false, localResourceRoots: [dist], retainContextWhenHidden: true },
    );
    const subscriptions = vscode.Disposable.from(
      this.layout,
      this.source,
      this.panel.webview.onDidReceiveMessage(this.receive.bind(this)),
      this.panel.onDidChangeViewState(this.invalidate.bind(this)),
      server.onDidChange(this.invalidate.bind(this)),
      vscode.window.onDidChangeActiveTextEditor(this.follow.bind(this)),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (textEditor === vscode.window.activeTextEditor) this.follow(textEditor);
      }),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (isServed(document)) this.source.highlight(null);
      }),
      vscode.workspace.onDidCloseTextDocument((document) => {
        if (document !== this.target?.document) return;
        this.target = undefined;
        this.invalidate();
      }),
    );
    this.panel.onDidDispose(() => {
      this.abandonRedraw();
      subscriptions.dispose();
      onClose();
    });
    this.panel.webview.html = page(this.panel.webview, dist);
  }

  show(editor: vscode.TextEditor): void {
    this.follow(editor);
    if (!this.panel.visible) this.panel.reveal(vscode.ViewColumn.Beside, true);
  }

  close(): void {
    this.panel.dispose();
  }

  private follow(editor: vscode.TextEditor | undefined): void {
    // A click on a state may open an imported file, and must not swap the witness for what that file shows.
    if (!editor || !isServed(editor.document) || this.source.movedCursorOf(editor)) return;
    this.target = { document: editor.document, position: editor.selection.active, column: editor.viewColumn };
    this.invalidate();
  }

  private receive(message: FromPage): void {
    const graph = this.shown?.graph;
    switch (message.kind) {
      case "ready":
        this.invalidate();
        break;
      case "chooseLeak":
        this.leak = message.leak;
        this.choice = message.choice;
        this.source.highlight(null);
        this.invalidate();
        break;
      case "step":
        this.source.highlight(graph?.leaks[this.leak]?.steps[message.step]?.location);
        break;
      case "coverStep":
        this.source.highlight(graph?.cover?.rows[message.row]?.[message.run]?.location);
        break;
      case "explore":
        this.source.highlight(null);
        void this.explore(message.observation);
        break;
      case "goToState": {
        const location = graph?.nodes.find(({ id }) => id === message.id)?.location;
        if (!location) break;
        this.source.goTo(location, this.target?.column).catch((error: unknown) => {
          void vscode.window.showErrorMessage(`The source of this state cannot be opened: ${causeOf(error)}`);
        });
      }
    }
  }

  /** Gets the estimates of the model that is drawn, in the view that it is drawn in. */
  private async explore(observation: string[]): Promise<void> {
    const shown = this.shown;
    if (!shown) return;
    const answer = await this.server
      .execute<Estimate | null>("desc.estimate", shown.document.uri.toString(), shown.at, observation, this.leak)
      .catch(causeOf);
    // After another drawing the page asks again.
    if (shown === this.shown) this.post({ kind: "estimate", observation, answer: answer ?? "the model is gone" });
  }

  /** The verdicts change at once; the drawing follows when things have settled. */
  private invalidate(): void {
    this.post({ kind: "checks", checks: this.checks() });
    this.abandonRedraw();
    if (this.panel.visible) this.timer = setTimeout(() => void this.redraw(this.round), REDRAW_DELAY_MS);
  }

  private abandonRedraw(): void {
    this.round += 1;
    clearTimeout(this.timer);
  }

  private async redraw(round: number): Promise<void> {
    if (!this.target) {
      this.showNothing("Put the cursor in a .des file to see its model.");
      return;
    }
    const { document, position } = this.target;
    this.post({ kind: "busy" });
    try {
      const at = { line: position.line, character: position.character };
      const graph = await this.server.execute<Graph | null>("desc.graph", document.uri.toString(), at, this.leak);
      if (round !== this.round) return;
      if (!graph) {
        this.showNothing("This file has no model yet.");
        return;
      }
      const sameModel = this.shown?.document === document && this.shown.graph.model === graph.model;
      if (this.leak > 0 && (!sameModel || this.leak >= graph.leaks.length)) {
        this.leak = 0;
        await this.redraw(round);
        return;
      }
      const svg = await this.layout.draw(graph.dot);
      if (round !== this.round) return;
      if (!sameModel || graph.leaks.length === 0) this.source.highlight(null);
      this.showGraph(document, at, graph, svg);
    } catch (error) {
      if (round === this.round) this.showNothing(`The model cannot be drawn. ${causeOf(error)}`);
    }
  }

  private showGraph(document: vscode.TextDocument, at: Position, graph: Graph, svg: string): void {
    const { model, notice, leaks, cover = null } = graph;
    const nodes = graph.nodes.map(({ id, name, location }) => ({ id, name, hasSource: location !== null }));
    this.shown = { document, at, graph };
    this.panel.title = `Preview ${model}`;
    this.post({
      kind: "drawing",
      drawing: { model, svg, notice, nodes, leaks, cover, leak: this.leak, choice: this.choice },
      checks: this.checks(),
    });
  }

  private showNothing(reason: string): void {
    this.shown = undefined;
    this.panel.title = "Preview";
    this.source.highlight(null);
    this.post({ kind: "empty", reason });
  }

  /** The checks of the model that is shown. */
  private checks(): CheckStatus[] {
    const status = this.shown && this.server.statusOf(this.shown.document);
    const checks = status && !status.hasErrors ? status.checks : [];
    return checks.filter(({ model }) => model === this.shown?.graph.model);
  }

  private post(message: ToPage): void {
    void this.panel.webview.postMessage(message);
  }
}
