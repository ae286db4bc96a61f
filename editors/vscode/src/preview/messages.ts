// What the extension and the preview's page say to each other.

import type { CheckStatus, Cover, Estimate, Leak } from "../protocol";

export interface Drawing {
  model: string;
  svg: string;
  notice: string | null;
  nodes: { id: string; name: string; hasSource: boolean }[];
  leaks: Leak[];
  /** If there is one, it is shown in place of the leaks. */
  cover: Cover | null;
  /** The index of the leak that the drawing is made for. */
  leak: number;
  /** The number of the last "chooseLeak" that it takes into account. */
  choice: number;
}

export type ToPage =
  | { kind: "drawing"; drawing: Drawing; checks: CheckStatus[] }
  /** There is nothing to draw, and why. */
  | { kind: "empty"; reason: string }
  /** A "drawing" or "empty" will follow. */
  | { kind: "busy" }
  /** The answer to "explore", or why there is none. */
  | { kind: "estimate"; observation: string[]; answer: Estimate | string }
  | { kind: "checks"; checks: CheckStatus[] };

export type FromPage =
  | { kind: "ready" }
  | { kind: "chooseLeak"; leak: number; choice: number }
  | { kind: "step"; step: number }
  | { kind: "coverStep"; row: number; run: "secretRun" | "coverRun" }
  | { kind: "explore"; observation: string[] }
  | { kind: "goToState"; id: string };
