import type { Step } from "../steps.js";
import { button, h, labelled } from "./dom.js";

/** So many steps before the one at hand stay in view. */
const EARLIER_STEPS = 12;
const CHANGES = new Map([
  ["+", "added"],
  ["-", "removed"],
]);

export class TracePanel {
  private steps: readonly Step[] = [];
  private readonly slider = h("input", { type: "range", min: "0", oninput: () => this.select(this.slider.valueAsNumber) });
  private readonly headline = h("p", { className: "step", role: "status" });
  private readonly details = h("div");
  readonly element = h(
    "div",
    {},
    h(
      "div",
      { className: "controls" },
      labelled("Step", this.slider),
      button("Back", () => this.select(this.slider.valueAsNumber - 1)),
      button("Next", () => this.select(this.slider.valueAsNumber + 1)),
    ),
    this.headline,
    this.details,
  );

  constructor(private readonly groupLink: (id: number) => HTMLElement) {}

  show(steps: readonly Step[]): void {
    this.steps = steps;
    this.slider.max = `${steps.length - 1}`;
    this.select(0);
  }

  open(step: number): void {
    this.select(step);
    this.slider.focus();
  }

  private select(wanted: number): void {
    const at = Math.max(0, Math.min(wanted, this.steps.length - 1));
    const { text, diff, group } = this.steps[at];
    this.slider.value = `${at}`;
    this.headline.textContent = `${at + 1} of ${this.steps.length}: ${text}`;
    const lines = diff?.map((line) => h("span", { className: CHANGES.get(line[0]) ?? "" }, `${line}\n`));
    const earlier = this.steps.slice(Math.max(0, at - EARLIER_STEPS), at).reverse();
    this.details.replaceChildren(
      h(
        "div",
        {},
        group !== undefined && h("p", {}, this.groupLink(group)),
        lines && h("pre", { className: "diff", tabIndex: 0 }, ...lines),
        at > 0 && h("h3", {}, "Before that"),
        h("ol", { className: "note", reversed: true, start: at }, ...earlier.map((step) => h("li", {}, step.text))),
      ),
    );
  }
}
