// Runs Graphviz on a thread of its own: DOT in, SVG out. An error ends the thread.

import { parentPort } from "node:worker_threads";
import { instance, type RenderOptions } from "@viz-js/viz";

export interface Job {
  dot: string;
  options: RenderOptions;
}

const graphviz = instance();

parentPort?.on("message", ({ dot, options }: Job) => {
  void graphviz.then((viz) => {
    parentPort?.postMessage(viz.renderString(dot, { ...options, format: "svg_inline" }));
  });
});
