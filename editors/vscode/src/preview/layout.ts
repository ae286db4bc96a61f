// Lays graphs out without blocking the extension host.

import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Job } from "./layout-worker";

/** Layers read best, but take minutes on a tangle of a hundred states, which springs lay out at once. */
const ATTEMPTS: { options: Job["options"]; seconds: number }[] = [
  { options: { engine: "dot" }, seconds: 3 },
  {
    options: { engine: "neato", graphAttributes: { overlap: false, sep: "+24", outputorder: "edgesfirst" } },
    seconds: 30,
  },
];

export class Layout {
  private idle: Worker | undefined;
  private last: { dot: string; svg: Promise<string>; cancel: AbortController } | undefined;

  constructor(private readonly script: string) {}

  /** The SVG of `dot`. Asking for another graph cancels the work on this one. */
  draw(dot: string): Promise<string> {
    if (this.last?.dot !== dot) {
      this.last?.cancel.abort();
      const cancel = new AbortController();
      this.last = { dot, svg: this.firstInTime(dot, cancel.signal), cancel };
    }
    return this.last.svg;
  }

  dispose(): void {
    this.last?.cancel.abort();
    void this.idle?.terminate();
  }

  private async firstInTime(dot: string, cancelled: AbortSignal): Promise<string> {
    for (const { options, seconds } of ATTEMPTS) {
      const late = AbortSignal.timeout(seconds * 1000);
      try {
        return await this.run({ dot, options }, AbortSignal.any([cancelled, late]));
      } catch (error) {
        if (cancelled.aborted || !late.aborted) throw error;
      }
    }
    throw new Error("Graphviz found no layout in time.");
  }

  private async run(job: Job, signal: AbortSignal): Promise<string> {
    const worker = this.idle ?? new Worker(this.script);
    this.idle = undefined;
    try {
      worker.postMessage(job);
      const [svg] = (await once(worker, "message", { signal })) as [string];
      this.idle = worker;
      return svg;
    } catch (error) {
      void worker.terminate();
      throw error;
    }
  }
}
