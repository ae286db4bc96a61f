// The packaged extension in a trusted workspace, with desc on PATH.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { after, afterEach, describe, test } from "node:test";
import { launch, workspace } from "./code-server.js";
import { eventually } from "./workbench.js";

const COVER_LINE = 11;

const folder = workspace();
const office = readFileSync(path.join(folder, "office.des"), "utf8");
const automaton = (name, ...lines) => `automaton ${name} {\nobservable a\ninitial 0\n${lines.join("\n")}\n}\n`;
const moves = (count, targets) => Array.from({ length: count }, (_, n) => `${n} -a-> ${targets(n)}`);
const written = {
  "round-trip.des": office,
  "stepping.des": office,
  "enforcing.des": office.replace("    lab -door-> hall\n", ""),
  "exploring.des": office,
  "importing.des": 'import "looks.des"\ncheck current_state "imported" of Looks\n',
  "long.des": automaton("Long", "secret 30", ...moves(400, (n) => n + 1)),
  "tangle.des": automaton("Tangle", ...moves(140, (n) => [n + 1, n * 7, n * n, n * 31 + 5].map((to) => to % 140))),
};
for (const [name, text] of Object.entries(written)) writeFileSync(path.join(folder, name), text);

const code = await launch(folder);
const { preview, keyboard, inPreview, states } = code;
after(code.close);

const next = () => preview.locator("#next").click();

describe("the editor", () => {
  afterEach(() => code.closeEditors());

  test("a template is highlighted", async () => {
    await code.open("templates.des");
    const colour = (word) =>
      code.page
        .locator(".editor-instance .view-line span span", { hasText: new RegExp(`^\\s*${word}\\s*$`) })
        .first()
        .evaluate((token) => token.ownerDocument.defaultView.getComputedStyle(token).color);
    const distinct = async (...words) => new Set(await Promise.all(words.map(colour))).size;
    await eventually(() => distinct("automaton", "Guest", "noise", "3"), 4);
    await eventually(() => distinct("automaton", "const", "var", "observe", "for", "when"), 1);
  });

  test("edit into a leak, save, transform, undo, fix, save", async () => {
    await code.open("round-trip.des");
    await eventually(code.status, "desc: 1 check holds");
    await eventually(code.lenses, /^holds/);
    await code.command("View: Focus Problems");

    await code.deleteLine(COVER_LINE);
    await eventually(code.status, "desc: out of date");
    await eventually(code.lenses, /^out of date/);
    await code.save();
    await eventually(code.problems, /badge door.*vault.*not-opaque.*Ln 6, Col 12/);
    await eventually(code.warnings, 1);
    await eventually(code.status, "desc: 1 of 1 check leaks");
    await eventually(code.lenses, /^leaks/);

    await code.goTo(12, 8);
    const leaky = await code.text();
    await code.command("Refactor...");
    await code.page
      .locator(".action-widget .monaco-list-row.action", { hasText: /current.state/ })
      .last()
      .click({ force: true });
    await eventually(code.text, /^(?![^]*check k_step)/);
    await code.save();
    await eventually(async () => readFileSync(path.join(folder, "round-trip.des"), "utf8"), /check current_state/);
    await eventually(code.status, "desc: 1 of 1 check leaks");
    await keyboard.press("Control+Z");
    await eventually(code.text, leaky);

    await code.addLineAfter(10, "lab -door-> hall");
    await code.save();
    await eventually(code.status, "desc: 1 check holds");
    await eventually(code.problems, "");
    await eventually(code.warnings, 0);
    await code.command("View: Toggle Panel Visibility");
  });

  test("a leak shows an edit function, and takes a supervisor", async () => {
    const quickFix = async (title) => {
      await code.goTo(6, 12);
      await code.command("Quick Fix...");
      await code.page.locator(".action-widget .monaco-list-row.action", { hasText: title }).click({ force: true });
    };
    await code.open("enforcing.des");
    await eventually(code.status, "desc: 1 of 1 check leaks");
    await quickFix("Show an edit function");
    await eventually(code.text, /^An edit function for k_step\(1\) of Office[^]*door +\(nothing\)/);

    await code.open("enforcing.des");
    await quickFix("Add a supervisor");
    await eventually(code.text, /automaton OfficeSupervisor/);
    await code.save();
    await eventually(code.status, "desc: 1 check holds");
    assert.match(readFileSync(path.join(folder, "enforcing.des"), "utf8"), /check k_step\(1\) of SupervisedOffice/);
  });

  test("the command and the lens verify text that is not saved; an error takes the verdict away", async () => {
    await code.open("office.des");
    await eventually(code.lenses, /^holds/);
    await code.goTo(COVER_LINE);
    await keyboard.press("Control+/");
    await eventually(code.text, /\n {4}\/\/ lab -door-> hall\n/);
    await eventually(code.lenses, /^out of date/);
    await code.command("desc: Verify File");
    await eventually(code.lenses, /^leaks/);

    await keyboard.press("Control+/");
    await eventually(code.lenses, /^(out of date|holds)/);
    await code.page.locator(".codelens-decoration a").click();
    await eventually(code.status, "desc: 1 check holds");

    await code.addLineAfter(COVER_LINE, "lab -door");
    await eventually(code.status, "desc: errors");
    await eventually(code.lenses, /^(?!.*holds)/);
  });

  test("the snippet is a whole model, also in a buffer with no file", async () => {
    await code.command("File: New Untitled Text File");
    await code.command("Change Language Mode");
    await code.pick("des", "DES");
    await eventually(code.status, "desc: no checks");
    await code.command("Snippets: Insert Snippet");
    await code.pick("model", "A complete automaton");
    await eventually(code.text, /start -a-> hidden, cover/);
    await code.command("desc: Verify File");
    await eventually(code.status, "desc: 1 check holds");
  });

  test("a check that is cancelled or out of time is undecided", async () => {
    await code.open("huge.des");
    await eventually(code.status, "desc: running");
    await code.command("desc: Cancel Running Checks");
    await eventually(code.status, "desc: 1 of 1 check undecided");

    await code.setting("desc.timeout", "2");
    await code.open("huge.des");
    await code.command("desc: Verify File");
    await eventually(code.status, "desc: running");
    await eventually(code.status, "desc: 1 of 1 check undecided");
  });
});

describe("the preview", () => {
  afterEach(() => code.closeEditors());

  test("follows edits, steps through the witness and goes to the source", async () => {
    await code.open("stepping.des");
    await code.openPreview();
    await eventually(states(""), ["hall", "lab", "vault"]);
    await eventually(inPreview("#checks li"), /^k_step\(1\) holds/);
    assert.equal(await inPreview("#witness")(), "");
    await eventually(inPreview("#cover-remarks"), /cannot tell whether the system was in vault or in lab/);
    await eventually(states(".in-secret-run"), ["hall", "vault"]);
    await eventually(states(".in-cover"), ["hall", "lab"]);

    await code.deleteLine(COVER_LINE);
    await eventually(inPreview("#checks li"), "k_step(1) out of date");
    await eventually(() => preview.locator(".edge.observable").count(), 3);
    await code.save();
    await eventually(inPreview("#leak"), "k_step(1): vault leaks on badge door");
    await eventually(states(".current"), ["hall"]);
    await eventually(states(".estimate"), ["hall"]);

    await next();
    await eventually(inPreview("#position"), "Step 1 of 2");
    await eventually(states(".current.secret"), ["vault"]);
    await eventually(states(".estimate"), ["hall", "lab", "vault"]);
    await eventually(inPreview(".edge.current text"), "badge");
    await keyboard.press("ArrowRight");
    await eventually(states(".current"), ["hall"]);
    await eventually(inPreview(".edge.current text"), "door");
    await eventually(inPreview("#conclusion.reached"), /vault/);
    await preview.locator("#previous").click();
    await eventually(states(".current"), ["vault"]);

    await preview.getByRole("link", { name: "lab" }).click();
    await eventually(code.cursor, "Ln 8, Col 22 (3 selected)");

    await code.addLineAfter(10, "lab -door-> attic");
    await eventually(states(""), ["attic", "hall", "lab", "vault"]);
    await eventually(inPreview("#witness"), "");
    await eventually(states(".current"), []);

    await keyboard.type(" -");
    await eventually(inPreview("#notice"), /error/);
    await eventually(inPreview("#checks li"), "");
  });

  test("gives each kind of state and event its own look, and lets the user choose a leak", async () => {
    await code.open("looks.des");
    await code.openPreview();
    await eventually(() => preview.locator("#leak option").count(), 2);
    const style = (selector, property) =>
      preview
        .locator(selector)
        .first()
        .evaluate((part, name) => getComputedStyle(part)[name], property);
    const fills = ["secret", "neutral", "nonsecret"].map((kind) => style(`.state.${kind} > :not(.halo)`, "fill"));
    assert.equal(new Set(await Promise.all(fills)).size, 3);
    assert.notEqual(
      await style(".unobservable path", "strokeDasharray"),
      await style(".observable path", "strokeDasharray"),
    );
    assert.equal(await preview.locator(".marked > :not(.halo, text)").count(), 2);
    assert.equal(await preview.locator(".edge.start").count(), 1);
    assert.match(await inPreview("#legend li")(), /initial\nsecret\nneutral\nmarked\nunobservable/);

    for (const [state, event] of Object.entries({ left: "a", right: "b" })) {
      await preview.locator("#leak").selectOption({ label: `current_state: ${state} leaks on ${event}` });
      await next();
      await eventually(states(".current"), [state]);
    }
  });

  test("shows what the intruder knows as the user picks events, and follows an edit", async () => {
    const see = (look) => preview.locator("#choices button", { hasText: look }).click();
    await code.open("exploring.des");
    await code.openPreview();
    await preview.locator("#explore").click();
    await eventually(states(".estimate"), ["hall"]);
    await eventually(inPreview("#choices button"), "badge");

    await see("badge");
    await eventually(states(".estimate"), ["hall", "lab", "vault"]);
    await see("door");
    await eventually(states(".estimate"), ["hall"]);
    await preview.locator("#seen button").nth(1).click();
    await eventually(states(".estimate"), ["lab", "vault"]);
    await eventually(states(".ruled-out"), ["hall"]);
    assert.match(await inPreview("#remarks")(), /each secret state has a cover/);

    await code.deleteLine(COVER_LINE);
    await eventually(inPreview("#remarks"), /was in a secret state after event 1: door, event 2, rules out/);
    await eventually(inPreview("#seen .in-secret"), "1");
    await preview.locator("#undo").click();
    await eventually(inPreview("#then .name"), "vault\nhall\nlab");
    await preview.locator("#restart").click();
    await eventually(states(".estimate"), ["hall"]);
    await preview.locator("#explore").click();
    await eventually(states(".estimate"), []);
  });

  test("the explorer shows names as text", async () => {
    await code.open("markup.des");
    await code.openPreview();
    await preview.locator("#explore").click();
    for (const look of ["<script>", "$(bug)"]) await preview.locator("#choices button", { hasText: look }).click();
    await eventually(inPreview("#then .name"), "<img src=x>");
    await eventually(states(".estimate"), ["<img src=x>"]);
  });

  test("draws the model under the cursor, a system too", async () => {
    await code.open("building.des");
    await code.goTo(4);
    await code.openPreview();
    await eventually(inPreview("#model"), "Guard");
    await code.goTo(12);
    await eventually(inPreview("#model"), "Building");
    await eventually(inPreview("#leak"), /^current_state: \(safe,open\) leaks on door badge/);
    await preview.locator("#run button").last().click();
    await eventually(states(".current.secret"), ["(safe,open)"]);
    await eventually(states(".estimate"), ["(safe,open)", "(safe,shut)"]);

    await preview.locator(".state.current").click();
    await eventually(code.cursor, "Ln 11, Col 16 (8 selected)");
  });

  test("stays on the witness when a click on a state opens an imported file", async () => {
    await code.open("importing.des");
    await code.goTo(2);
    await code.openPreview();
    await eventually(inPreview("#checks li"), /"imported" leaks/);
    await preview.getByRole("link", { name: "grey" }).click();
    await eventually(code.text, /automaton Looks/);
    await eventually(code.cursor, "Ln 10, Col 26 (4 selected)");
    await code.page.waitForTimeout(500);
    assert.match(await inPreview("#checks li")(), /"imported" leaks/);

    await keyboard.press("ArrowUp");
    await eventually(inPreview("#checks li"), /^current_state leaks/);
  });

  test("cuts a large model to the witness, says so, and keeps the run in view", async () => {
    await code.open("long.des");
    await code.openPreview();
    await eventually(inPreview("#leak"), /leaks on a a a/);
    await eventually(inPreview("#notice"), /\b401\b/);
    assert.ok((await states("")()).length <= 150);
    assert.notDeepEqual(await states(".cut")(), []);

    await next();
    await keyboard.press("End");
    await eventually(states(".current"), ["30"]);
    const isInView = (selector) => async () => {
      const [part, view] = await Promise.all([selector, "#canvas"].map((s) => preview.locator(s).boundingBox()));
      return part.x >= view.x && part.x + part.width <= view.x + view.width;
    };
    await eventually(isInView(".state.current"), true);
    await eventually(isInView("#canvas svg"), false);
    await preview.locator("#zoom-fit").click();
    await eventually(isInView("#canvas svg"), true);
  });

  test("draws a tangle that is too much for a layered layout", async () => {
    await code.open("tangle.des");
    await code.openPreview();
    assert.equal((await states("")()).length, 140);
  });

  test("shows names as text, here and in the status bar", async () => {
    await code.open("markup.des");
    await code.openPreview();
    await eventually(inPreview("#leak"), /\[x\]\(command:y\).*<script>.*\$\(bug\)/);
    await preview.locator("#run button").last().click();
    await eventually(async () => (await states("")()).join(), /&lt;\\+N.*<img src=x>.*🌍 %s\|/);
    for (const part of ["#run", "#story", "#estimate", "#conclusion"]) await eventually(inPreview(part), /<img src=x>/);
    await eventually(inPreview("#model"), /<b>M<\/b>/);
    assert.equal(await preview.locator("main :is(img, b, script, a)").count(), 0);

    await code.goTo(1);
    await code.statusItem.hover();
    const tooltip = code.page.locator(".workbench-hover");
    await eventually(() => tooltip.textContent(), /<b>M<\/b>.*\[x\]\(command:y\) \$\(bug\)/);
    assert.equal(await tooltip.locator(".hover-contents :is(a, b, .codicon)").count(), 0);
  });
});
