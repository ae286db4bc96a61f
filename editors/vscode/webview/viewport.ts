// Zooming and panning of the drawing.

import { byId } from "./dom";

const ZOOM_STEP = 1.25;
const [MIN_SCALE, MAX_SCALE] = [0.02, 6];
/** Left alone, a drawing fills the panel within these scales: text stays readable, and a tiny model stays modest. */
const [MIN_AUTO_SCALE, MAX_AUTO_SCALE] = [0.8, 1.6];
const MARGIN = 16;

const clamp = (value: number, low: number, high: number) => Math.min(Math.max(value, low), high);

export class Viewport {
  private readonly canvas = byId("canvas");
  private svg: SVGSVGElement | undefined;
  /** The scale that the user chose. */
  private chosen: number | undefined;

  constructor() {
    new ResizeObserver(this.resize.bind(this)).observe(byId("stage"));
    const actions: [button: string, keys: string[], run: () => void][] = [
      ["zoom-in", ["+", "="], this.zoomBy.bind(this, ZOOM_STEP, undefined)],
      ["zoom-out", ["-"], this.zoomBy.bind(this, 1 / ZOOM_STEP, undefined)],
      ["zoom-fit", ["0"], this.fit.bind(this)],
    ];
    for (const [button, keys, run] of actions) {
      byId(button).addEventListener("click", run);
      document.addEventListener("keydown", (event) => {
        if (keys.includes(event.key) && !event.ctrlKey && !event.metaKey) run();
      });
    }
    const zoomAtPointer = (event: WheelEvent) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(ZOOM_STEP ** clamp(-event.deltaY / 50, -1, 1), event);
    };
    this.canvas.addEventListener("wheel", zoomAtPointer, { passive: false });
    this.canvas.addEventListener("pointermove", (event) => {
      if (event.buttons === 1 && event.pointerType === "mouse")
        this.canvas.scrollBy(-event.movementX, -event.movementY);
    });
  }

  /** A new drawing of the same model keeps the zoom and the place. */
  show(svg: SVGSVGElement, sameModel: boolean): void {
    const { scrollLeft, scrollTop } = this.canvas;
    if (!sameModel) this.chosen = undefined;
    this.svg = svg;
    this.canvas.replaceChildren(svg);
    this.resize();
    if (sameModel) this.canvas.scrollTo(scrollLeft, scrollTop);
    else this.reveal(svg.querySelector(".initial"));
  }

  /** Scrolls to `part` unless all of it is in view. */
  reveal(part: Element | null | undefined): void {
    if (!part) return;
    const [box, view] = [part.getBoundingClientRect(), this.canvas.getBoundingClientRect()];
    if (box.left >= view.left && box.right <= view.right && box.top >= view.top && box.bottom <= view.bottom) return;
    this.canvas.scrollBy(
      (box.left + box.right - view.left - view.right) / 2,
      (box.top + box.bottom - view.top - view.bottom) / 2,
    );
  }

  private fit(): void {
    this.chosen = this.fittingScale() < MIN_AUTO_SCALE ? this.fittingScale() : undefined;
    this.resize();
  }

  /** Zooms around `anchor`, or else around the middle. */
  private zoomBy(factor: number, anchor: { x: number; y: number } | undefined): void {
    if (!this.svg) return;
    const [before, view] = [this.svg.getBoundingClientRect(), this.canvas.getBoundingClientRect()];
    const { x, y } = anchor ?? { x: view.x + view.width / 2, y: view.y + view.height / 2 };
    this.chosen = clamp(this.scale() * factor, MIN_SCALE, MAX_SCALE);
    this.resize();
    const after = this.svg.getBoundingClientRect();
    const growth = after.width / before.width;
    this.canvas.scrollBy(after.x + (x - before.x) * growth - x, after.y + (y - before.y) * growth - y);
  }

  private fittingScale(): number {
    if (!this.svg) return 1;
    const { width, height } = this.svg.viewBox.baseVal;
    return Math.min((this.canvas.offsetWidth - 2 * MARGIN) / width, (this.canvas.offsetHeight - 2 * MARGIN) / height);
  }

  private scale(): number {
    return this.chosen ?? clamp(this.fittingScale(), MIN_AUTO_SCALE, MAX_AUTO_SCALE);
  }

  private resize(): void {
    if (!this.svg) return;
    const { width, height } = this.svg.viewBox.baseVal;
    this.svg.style.width = `${width * this.scale()}px`;
    this.svg.style.height = `${height * this.scale()}px`;
  }
}
