// A run through the secret beside its cover, which shows why a check holds.

import type { Cover, CoverStep } from "../src/protocol";
import { byId, element, prose } from "./dom";

/** `chooseStep` gets the row and the run of a step that the user clicks on. */
export function showCover(cover: Cover, chooseStep: (row: number, run: "secretRun" | "coverRun") => void): void {
  const cell = (step: CoverStep | null, row: number, run: "secretRun" | "coverRun"): HTMLElement => {
    if (!step) return element("td", "");
    const button = element("button", "", step.text);
    button.addEventListener("click", () => {
      chooseStep(row, run);
    });
    const mark =
      run === "secretRun" ? element("span", "name in-secret", "secret") : element("span", "name", "not secret");
    return element("td", run === "secretRun" ? "of-secret" : "of-cover", button, step.key ? mark : "");
  };
  const rows = cover.rows.map(({ look, secretRun, coverRun }, row) => {
    const seen = element("td", look === null ? "unseen" : "", look ?? (row === 0 ? "" : "nothing"));
    return element("tr", "", seen, cell(secretRun, row, "secretRun"), cell(coverRun, row, "coverRun"));
  });
  byId("cover-check").textContent = cover.check;
  byId("cover-rows").replaceChildren(...rows);
  byId("cover-remarks").replaceChildren(...prose(cover.remarks.join(" ")));
}
