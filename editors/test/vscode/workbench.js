// What a user does and sees in VS Code.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE_MS = 20_000;

/** Waits until `read` gives `expected`, or text that matches it. */
export async function eventually(read, expected, patience = PATIENCE_MS) {
  const deadline = Date.now() + patience;
  for (;;) {
    try {
      return (expected instanceof RegExp ? assert.match : assert.deepEqual)(await read(), expected);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(50);
  }
}

const linesOf = async (locator) => (await locator.allTextContents()).join("\n").replaceAll("\u00a0", " ").trim();

export class Workbench {
  constructor(page) {
    page.setDefaultTimeout(PATIENCE_MS);
    this.page = page;
    this.keyboard = page.keyboard;
    this.statusItem = page.locator('[id="desc.desc.status"]');
    this.preview = page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  status = () => linesOf(this.statusItem);
  cursor = () => linesOf(this.page.locator('[id="status.editor.selection"]'));
  lenses = () => linesOf(this.page.locator(".codelens-decoration:visible"));
  problems = () => linesOf(this.page.locator(".markers-panel .monaco-list-row"));
  notifications = () => linesOf(this.page.locator(".notification-list-item-message"));
  warnings = () => this.page.locator(".squiggly-warning").count();
  inPreview = (selector) => () => linesOf(this.preview.locator(`${selector}:visible`));

  /** The visible text of the editor. */
  text = () =>
    this.page.locator(".editor-instance .view-line").evaluateAll((lines) =>
      lines
        .sort((a, b) => a.offsetTop - b.offsetTop)
        .map((line) => line.textContent.replaceAll("\u00a0", " "))
        .join("\n"),
    );

  /** The names of the drawn states that match a selector, sorted. */
  states = (selector) => async () => (await this.preview.locator(`.state${selector} text`).allTextContents()).sort();

  /** The palette lists what applies as it opens, so it is opened anew until `row` is there. */
  quickInput(text, row) {
    let isRetry = false;
    return eventually(async () => {
      // The palette of a failed try is still open, with its old list.
      if (isRetry) await this.keyboard.press("Escape");
      isRetry = true;
      await this.keyboard.press("F1");
      await this.pick(text, row, 2000);
    }, undefined);
  }

  /** Types into the open quick pick, and takes the row that shows `row`. */
  async pick(text, row, timeout = PATIENCE_MS) {
    await this.page.locator(".quick-input-box input").fill(text, { timeout });
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: row }).first().click({ timeout });
  }

  command(title) {
    return this.quickInput(`>${title}`, title);
  }

  async open(name) {
    await this.quickInput(name, name);
    await this.page.locator(`.monaco-editor.focused[data-uri$="/${name}"]`).waitFor();
  }

  async goTo(line, column = 1) {
    await this.command("View: Focus First Editor Group");
    await this.quickInput(`:${line}:${column}`, `line ${line}`);
    await eventually(this.cursor, `Ln ${line}, Col ${column}`);
  }

  async deleteLine(line) {
    await this.goTo(line);
    await this.keyboard.press("Control+Shift+K");
  }

  async addLineAfter(line, text) {
    await this.goTo(line);
    await this.keyboard.press("Control+Enter");
    await this.keyboard.type(text);
  }

  save() {
    return this.keyboard.press("Control+S");
  }

  /** Changes a number or a text in the Settings editor. */
  async setting(key, value) {
    await this.command("Preferences: Open User Settings");
    await this.page.locator(".settings-header .suggest-input-container").click();
    await this.keyboard.insertText(`@id:${key}`);
    const row = this.page.locator(`.setting-item-contents[data-key="${key}"]`);
    await row.locator("input").fill(value);
    await row.and(this.page.locator(".is-configured")).waitFor();
  }

  async openPreview() {
    await this.command("desc: Open Preview to the Side");
    await this.preview.locator("#canvas svg").waitFor();
  }

  async closeEditors() {
    const tabs = this.page.locator(".tabs-container .tab");
    await this.keyboard.press("Escape");
    for (let open = await tabs.count(); open > 0; open -= 1) {
      await tabs.first().click();
      await this.command("View: Revert and Close Editor");
      await eventually(() => tabs.count(), open - 1);
    }
  }
}
