// The programs and folders that test.sh hands to the tests.

import { mkdtempSync } from "node:fs";
import path from "node:path";

export const ROOT = path.resolve(import.meta.dirname, "../..");
export const FIXTURES = path.join(import.meta.dirname, "fixtures");

export function given(variable) {
  const value = process.env[variable];
  if (!value) throw new Error(`$${variable} is not set: run the tests with editors/test.sh`);
  return value;
}

/** A new folder, which test.sh removes at the end. */
export const scratch = () => mkdtempSync(path.join(given("DESC_SCRATCH"), "t"));
