// Shows places of the drawing in the text.

import * as vscode from "vscode";
import type { Location } from "vscode-languageclient";

function toRange({ range: { start, end } }: Location): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

function editorsOf(location: Location): vscode.TextEditor[] {
  const uri = vscode.Uri.parse(location.uri).toString();
  return vscode.window.visibleTextEditors.filter((editor) => editor.document.uri.toString() === uri);
}

export class Source implements vscode.Disposable {
  private readonly decoration = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor("editor.stackFrameHighlightBackground"),
  });
  private jump: { location: Location; arrived: boolean } | undefined;

  /** Puts the cursor at `location`, in an editor that shows the file or else in `column`. */
  async goTo(location: Location, column: vscode.ViewColumn | undefined): Promise<void> {
    const jump = (this.jump = { location, arrived: false as boolean });
    const viewColumn = editorsOf(location)[0]?.viewColumn ?? column ?? vscode.ViewColumn.One;
    try {
      await vscode.window.showTextDocument(vscode.Uri.parse(location.uri), {
        viewColumn,
        selection: toRange(location),
      });
    } finally {
      jump.arrived = true;
    }
  }

  /** Whether `goTo` put the cursor where it is, and not the user. */
  movedCursorOf(editor: vscode.TextEditor): boolean {
    if (!this.jump) return false;
    const { location, arrived } = this.jump;
    return !arrived || (editorsOf(location).includes(editor) && editor.selection.isEqual(toRange(location)));
  }

  /** Tints the line of `location` wherever it is visible, and no other. */
  highlight(location: Location | null | undefined): void {
    for (const editor of vscode.window.visibleTextEditors) editor.setDecorations(this.decoration, []);
    if (!location) return;
    for (const editor of editorsOf(location)) {
      editor.setDecorations(this.decoration, [toRange(location)]);
      editor.revealRange(toRange(location), vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    }
  }

  dispose(): void {
    this.decoration.dispose();
  }
}
