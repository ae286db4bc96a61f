// The explorer: the user picks what the intruder sees, one event at a time, and sees what it then knows.

import type { Estimate, Moment } from "../src/protocol";
import { byId, element, names, prose, say } from "./dom";

interface Listener {
  /** The estimates along `observation` are needed. They come to `Explorer.show`. */
  ask(observation: string[]): void;
  momentChanged(moment: Moment | undefined): void;
}

function button(className: string, act: () => void, ...children: (Node | string)[]): HTMLElement {
  const made = element("button", className, ...children);
  made.addEventListener("click", act);
  return element("li", "", made);
}

export class Explorer {
  private observation: string[] = [];
  private estimate: Estimate | undefined;
  /** The number of events after which the estimate is shown. An earlier moment than the last shows hindsight. */
  private moment = 0;
  private model: string | undefined;

  constructor(private readonly listener: Listener) {
    byId("undo").addEventListener("click", () => {
      this.observe(this.observation.slice(0, -1));
    });
    byId("restart").addEventListener("click", () => {
      this.observe([]);
    });
  }

  /** Asks again, since the text may have changed. Another model starts with no event seen. */
  refresh(model: string): void {
    if (model !== this.model) this.observe([]);
    else this.listener.ask(this.observation);
    this.model = model;
  }

  /** `answer` is a reason if there are no estimates. */
  show(observation: string[], answer: Estimate | string): void {
    if (JSON.stringify(observation) !== JSON.stringify(this.observation)) return;
    const estimate = typeof answer === "string" ? undefined : answer;
    // Drawing the buttons anew would take them from under the pointer.
    if (estimate && JSON.stringify(estimate) === JSON.stringify(this.estimate)) {
      this.listener.momentChanged(estimate.steps[this.moment]);
      return;
    }
    this.estimate = estimate;
    this.moment = (estimate?.steps.length ?? 1) - 1;
    say("view", estimate?.check ? `as ${estimate.check} sees it` : null);
    const sentences = typeof answer === "string" ? [`There is no estimate: ${answer}.`] : answer.remarks;
    byId("remarks").replaceChildren(...sentences.map((sentence) => element("p", "", ...prose(sentence))));
    const isRevealed = estimate?.steps.some(({ reveals }) => reveals) ?? false;
    byId("remarks").classList.toggle("reached", estimate?.leaks ?? isRevealed);

    const hadFocus = byId("choices").contains(document.activeElement);
    const choices = (estimate?.possible ? estimate.next : []).map((look) =>
      button("", this.observe.bind(this, [...observation, look]), look),
    );
    byId("choices").replaceChildren(...choices);
    say("choose", estimate?.possible ? (choices.length > 0 ? "It sees next:" : "Nothing more can be seen.") : null);
    if (hadFocus) byId("choices").querySelector("button")?.focus();

    const moments = (estimate?.steps ?? []).map(({ reveals }, index) => {
      const look = observation[index - 1];
      const event = look === undefined ? [] : [element("span", "event", look)];
      const label = element("span", reveals ? "name in-secret" : "name", index === 0 ? "start" : String(index));
      return button("", this.lookAt.bind(this, index), ...event, label);
    });
    byId("seen").replaceChildren(...moments);
    this.lookAt(this.moment);
    byId("seen").lastElementChild?.scrollIntoView({ block: "nearest", inline: "end" });
  }

  private observe(observation: string[]): void {
    this.observation = observation;
    this.estimate = undefined;
    for (const id of ["undo", "restart"]) byId(id).ariaDisabled = String(observation.length === 0);
    this.listener.ask(observation);
  }

  private lookAt(index: number): void {
    const moment = this.estimate?.steps[index];
    this.moment = index;
    for (const [at, item] of [...byId("seen").children].entries()) item.ariaCurrent = at === index ? "step" : null;
    const isLast = index === (this.estimate?.steps.length ?? 0) - 1;
    byId("then").replaceChildren(
      ...(moment ? [isLast ? "Possible now:" : "Possible then:", ...names(moment.then)] : []),
    );
    byId("later").replaceChildren(...(moment && !isLast ? ["In hindsight:", ...names(moment.hindsight)] : []));
    this.listener.momentChanged(moment);
  }
}
