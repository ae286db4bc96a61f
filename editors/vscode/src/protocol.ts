// The parts of desc's additions to the Language Server Protocol that the extension uses.
// docs/language-server.md specifies them.

import type { Location } from "vscode-languageclient";

export type CheckState = "holds" | "leaks" | "running" | "outOfDate" | "undecided";

export interface CheckStatus {
  model: string;
  check: string;
  state: CheckState;
  text: string;
}

export interface Status {
  uri: string;
  version: number;
  hasErrors: boolean;
  checks: CheckStatus[];
}

/** The first names of a list, and the number of all. */
export interface StateList {
  names: string[];
  size: number;
}

export interface Moment {
  then: StateList;
  hindsight: StateList;
  reveals: boolean;
}

export interface Estimate {
  model: string;
  check: string | null;
  possible: boolean;
  steps: Moment[];
  next: string[];
  /** Whether the check fails along the observation. It is null if the view is the model's own. */
  leaks: boolean | null;
  remarks: string[];
}

export interface Step {
  event: string | null;
  observed: boolean;
  state: string;
  secret: boolean;
  text: string;
  location: Location | null;
  estimate: string[];
  estimateSize: number;
  hindsight?: StateList | null;
  node?: string | null;
  edge?: string | null;
  estimateNodes?: string[];
}

export interface Leak {
  check: string;
  observation: string[];
  rulings?: string[];
  conclusion: string;
  steps: Step[];
}

export interface CoverStep {
  text: string;
  /** Whether it leads to the state that makes its run secret, or a cover. */
  key: boolean;
  location: Location | null;
  node: string | null;
  edge: string | null;
}

export interface Cover {
  check: string;
  rows: { look: string | null; secretRun: CoverStep | null; coverRun: CoverStep | null }[];
  remarks: string[];
}

export interface Graph {
  version: number;
  model: string;
  dot: string;
  notice: string | null;
  nodes: { id: string; name: string; location: Location | null }[];
  leaks: Leak[];
  cover?: Cover | null;
}
