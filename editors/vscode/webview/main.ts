// The preview's page: shows what the extension sends, and reports what the user does.

import type { Drawing, FromPage, ToPage } from "../src/preview/messages";
import type { CheckStatus } from "../src/protocol";
import { showCover } from "./cover";
import { Diagram } from "./diagram";
import { byId, element, say } from "./dom";
import { Explorer } from "./explorer";
import { Witness } from "./witness";

const host = acquireVsCodeApi();

function post(message: FromPage): void {
  host.postMessage(message);
}

const diagram = new Diagram((id) => {
  post({ kind: "goToState", id });
});

/** How often the user has chosen a leak. */
let choice = 0;

const witness = new Witness({
  chooseLeak(leak) {
    post({ kind: "chooseLeak", leak, choice: (choice += 1) });
  },
  runChanged(run, byUser) {
    diagram.light(run);
    if (!byUser) return;
    diagram.revealRun();
    post({ kind: "step", step: run.length - 1 });
  },
});

const explorer = new Explorer({
  ask(observation) {
    post({ kind: "explore", observation });
  },
  momentChanged(moment) {
    if (isExploring) diagram.lightEstimate(moment);
  },
});

let drawing: Drawing | undefined;
let isExploring = false;

/** The explorer, the cover and the witness take turns under the drawing. */
function showLowerPart(): void {
  if (!drawing) return;
  byId("explore").ariaPressed = String(isExploring);
  byId("explorer").hidden = !isExploring;
  byId("cover").hidden = isExploring || !drawing.cover;
  if (isExploring) {
    byId("witness").hidden = true;
    explorer.refresh(drawing.model);
  } else if (drawing.cover) {
    byId("witness").hidden = true;
    diagram.lightCover(drawing.cover);
    showCover(drawing.cover, (row, run) => {
      post({ kind: "coverStep", row, run });
    });
  } else {
    witness.show(drawing.leaks, drawing.leak);
  }
}

byId("explore").addEventListener("click", () => {
  isExploring = !isExploring;
  showLowerPart();
});

function showChecks(checks: CheckStatus[]): void {
  const badge = ({ check, state, text }: CheckStatus) => element("li", state, element("code", "", check), " ", text);
  byId("checks").replaceChildren(...checks.map(badge));
}

function showEmpty(reason: string | null): void {
  say("empty", reason);
  byId("content").hidden = reason !== null;
  byId("busy").hidden = true;
  showChecks([]);
}

function receive(message: ToPage): void {
  switch (message.kind) {
    case "drawing":
      // This one crossed the user's choice on its way, and would undo it. Another follows.
      if (message.drawing.choice < choice) break;
      showEmpty(null);
      say("model", message.drawing.model);
      say("notice", message.drawing.notice);
      diagram.show(message.drawing);
      drawing = message.drawing;
      showLowerPart();
      showChecks(message.checks);
      break;
    case "estimate":
      explorer.show(message.observation, message.answer);
      break;
    case "empty":
      showEmpty(message.reason);
      break;
    case "busy":
      byId("busy").hidden = false;
      break;
    case "checks":
      showChecks(message.checks);
  }
}

window.addEventListener("message", (event: MessageEvent<ToPage>) => {
  receive(event.data);
});
post({ kind: "ready" });
