// The drawing of the model, and the lights that a witness, a cover or the explorer switches on in it.

import type { Drawing } from "../src/preview/messages";
import type { Cover, Moment, Step } from "../src/protocol";
import { byId } from "./dom";
import { Viewport } from "./viewport";

const LIGHTS = ["visited", "current", "estimate", "ruled-out", "in-secret-run", "in-cover"];

export class Diagram {
  private readonly viewport = new Viewport();
  private drawing: Drawing | undefined;
  /** The states and transitions, by their ids in the DOT. */
  private parts = new Map<string, Element>();

  constructor(private readonly goToState: (id: string) => void) {}

  show(drawing: Drawing): void {
    const previous = this.drawing;
    this.drawing = drawing;
    if (previous?.svg === drawing.svg && previous.model === drawing.model) return;

    const svg = new DOMParser().parseFromString(drawing.svg, "text/html").querySelector("svg");
    if (!svg) throw new Error("Graphviz gave no drawing.");
    // Graphviz's titles are its internal names, which would show as tooltips.
    for (const title of svg.querySelectorAll("title")) title.remove();
    this.parts = new Map([...svg.querySelectorAll(".node, .edge")].map((part) => [part.id, part]));
    for (const { id, name, hasSource } of drawing.nodes) {
      const state = this.parts.get(id);
      if (state) this.equip(state, name, hasSource);
    }
    byId("zoom").hidden = drawing.nodes.length === 0;
    this.viewport.show(svg, previous?.model === drawing.model);
  }

  /** Lights up a run, and the estimate after its last step. */
  light(run: Step[]): void {
    const last = run.at(-1);
    this.switchOn({
      visited: run.flatMap((step) => [step.node, step.edge]),
      current: [last?.node, last?.edge],
      estimate: last?.estimateNodes ?? [],
    });
  }

  /** Lights up a run through the secret, and its cover. */
  lightCover({ rows }: Cover): void {
    this.switchOn({
      "in-secret-run": rows.flatMap(({ secretRun }) => [secretRun?.node, secretRun?.edge]),
      "in-cover": rows.flatMap(({ coverRun }) => [coverRun?.node, coverRun?.edge]),
    });
  }

  /** Lights up an estimate. Its states that later events rule out look different. */
  lightEstimate(moment: Moment | undefined): void {
    const idsOf = (wanted: (name: string) => boolean) =>
      (this.drawing?.nodes ?? []).filter(({ name }) => wanted(name)).map(({ id }) => id);
    const [then, left] = [new Set(moment?.then.names), new Set(moment?.hindsight.names)];
    const isWhole = left.size === moment?.hindsight.size;
    this.switchOn({
      estimate: idsOf((name) => left.has(name) || (then.has(name) && !isWhole)),
      "ruled-out": idsOf((name) => then.has(name) && !left.has(name) && isWhole),
    });
    this.viewport.reveal(byId("canvas").querySelector(".state.estimate"));
  }

  private switchOn(lights: Record<string, (string | null | undefined)[]>): void {
    for (const part of this.parts.values()) part.classList.remove(...LIGHTS);
    for (const [light, ids] of Object.entries(lights)) {
      for (const id of ids) this.parts.get(id ?? "")?.classList.add(light);
    }
    for (const key of byId("legend").querySelectorAll<HTMLElement>("[data-for]")) {
      key.hidden = !byId("canvas").querySelector(key.dataset.for ?? "");
    }
  }

  /** Brings the state that the run is in into view. */
  revealRun(): void {
    this.viewport.reveal(byId("canvas").querySelector(".state.current"));
  }

  /** Gives a state its halo, its name for screen readers, and its link to the source. */
  private equip(state: Element, name: string, hasSource: boolean): void {
    const outline = [...state.querySelectorAll("ellipse, polygon, path")].at(-1);
    if (outline) {
      const halo = outline.cloneNode() as Element;
      halo.setAttribute("class", "halo");
      state.prepend(halo);
    }
    state.setAttribute("aria-label", name);
    if (!hasSource) return;
    state.setAttribute("role", "link");
    state.setAttribute("tabindex", "0");
    state.addEventListener("click", () => {
      this.goToState(state.id);
    });
    state.addEventListener("keydown", (event) => {
      if ((event as KeyboardEvent).key === "Enter") this.goToState(state.id);
    });
  }
}
