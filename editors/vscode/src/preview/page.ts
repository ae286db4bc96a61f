// The skeleton of the preview's page. Nothing from a model is ever put into this text.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";

export function page(webview: vscode.Webview, dist: vscode.Uri): string {
  const nonce = randomUUID();
  const asset = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <link rel="stylesheet" nonce="${nonce}" href="${asset("main.css")}">
  <title>desc preview</title>
</head>
<body>
  <div id="busy" role="progressbar" aria-label="Drawing" hidden></div>
  <p id="empty" role="status" hidden></p>
  <main id="content" hidden>
    <header>
      <h1 id="model"></h1>
      <ul id="checks" aria-label="Checks"></ul>
      <button id="explore" aria-pressed="false" title="Pick events, and see what the intruder knows">Explore</button>
    </header>
    <p id="notice" role="status" hidden></p>
    <div id="stage">
      <div id="canvas"></div>
      <div id="zoom" role="toolbar" aria-label="Zoom">
        <button id="zoom-out" title="Zoom out (-)" aria-label="Zoom out">−</button>
        <button id="zoom-fit" title="Show everything (0)">Fit</button>
        <button id="zoom-in" title="Zoom in (+)" aria-label="Zoom in">+</button>
      </div>
    </div>
    <ul id="legend" aria-label="Legend">
      <li data-for=".initial"><i class="key-initial">→</i>initial</li>
      <li data-for=".secret"><i class="key-secret"></i>secret</li>
      <li data-for=".neutral"><i class="key-neutral"></i>neutral</li>
      <li data-for=".marked"><i class="key-marked"></i>marked</li>
      <li data-for=".cut"><i class="key-cut"></i>has more transitions</li>
      <li data-for=".unobservable"><i class="key-unobservable"></i>unobservable</li>
      <li data-for=".current"><i class="key-run"></i>the run</li>
      <li data-for=".in-secret-run"><i class="key-run"></i>a run through the secret</li>
      <li data-for=".in-cover"><i class="key-cover"></i>its cover</li>
      <li data-for=".in-secret-run.in-cover"><i class="key-both"></i>both</li>
      <li data-for=".estimate"><i class="key-estimate"></i>intruder's estimate</li>
      <li data-for=".ruled-out"><i class="key-ruled-out"></i>ruled out later</li>
    </ul>
    <section id="witness" aria-label="Witness" hidden>
      <div class="controls">
        <select id="leak" aria-label="Leak"></select>
        <span id="position"></span>
        <button id="previous" title="Previous step (Left arrow)">Back</button>
        <button id="next" title="Next step (Right arrow)">Next</button>
      </div>
      <ol id="run" class="path" aria-label="Run"></ol>
      <div aria-live="polite">
        <p id="story"></p>
        <p id="estimate"></p>
        <p id="hindsight"></p>
        <p id="conclusion"></p>
      </div>
    </section>
    <section id="cover" aria-label="Cover" hidden>
      <strong>Why <code id="cover-check"></code> holds</strong>
      <table>
        <thead><tr><th>Intruder sees</th><th>A run through the secret</th><th>Its cover</th></tr></thead>
        <tbody id="cover-rows"></tbody>
      </table>
      <p id="cover-remarks"></p>
    </section>
    <section id="explorer" aria-label="Explorer" hidden>
      <div class="controls">
        <strong>What the intruder knows</strong>
        <span id="view"></span>
        <button id="undo" title="Take the last event back">Back</button>
        <button id="restart" title="Start again with nothing seen">Restart</button>
      </div>
      <ol id="seen" class="path" aria-label="Observation"></ol>
      <div class="choices"><span id="choose"></span><ul id="choices" aria-labelledby="choose"></ul></div>
      <div aria-live="polite">
        <p id="then"></p>
        <p id="later"></p>
        <div id="remarks"></div>
      </div>
    </section>
  </main>
  <script nonce="${nonce}" src="${asset("main.js")}"></script>
</body>
</html>`;
}
