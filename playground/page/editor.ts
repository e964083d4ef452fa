// A text area with marks and a ghost ending drawn behind it, and a list of the marks below.

import { element, find } from "./dom";
import type { Mark } from "./messages";

export class Editor {
  readonly area: HTMLTextAreaElement;
  private readonly backdrop = element("pre", "backdrop");
  private readonly list: HTMLUListElement;

  constructor(id: string) {
    [this.area, this.list] = [find(id, HTMLTextAreaElement), find(`${id}-marks`, HTMLUListElement)];
    Object.assign(this.area, { spellcheck: false, autocapitalize: "off", autocomplete: "off" });
    this.backdrop.ariaHidden = "true";
    this.area.before(this.backdrop);
    this.area.addEventListener("input", () => {
      this.draw([], "");
    });
  }

  setText(text: string, cursor: number): void {
    this.area.value = text;
    this.area.setSelectionRange(cursor, cursor);
    this.show([], "");
  }

  /** Writes as a person would, so that it can be undone. */
  replace(start: number, end: number, text: string): void {
    this.area.focus();
    this.area.setSelectionRange(start, end);
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- nothing else adds to a text area's history
    document.execCommand("insertText", false, text);
  }

  show(marks: Mark[], ghost: string): void {
    this.draw(marks, ghost);
    this.list.replaceChildren(...marks.map((mark) => this.entry(mark)));
  }

  private draw(marks: Mark[], ghost: string): void {
    const [text, parts]: [string, (Node | string)[]] = [this.area.value, []];
    let done = 0;
    for (const { start, end, severity } of marks.toSorted((a, b) => a.start - b.start)) {
      if (start < done || start === end) continue;
      parts.push(text.slice(done, start), element("mark", severity, text.slice(start, end)));
      done = end;
    }
    // The last line has a height only if it ends.
    this.backdrop.replaceChildren(...parts, text.slice(done), element("span", "ghost", ghost), "\n");
  }

  private entry({ start, end, severity, message }: Mark): HTMLLIElement {
    const lines = this.area.value.slice(0, start).split("\n");
    const place = [lines.length, Array.from(lines.at(-1) ?? "").length + 1].join(":");
    const button = element("button", severity, `${place} ${message}`);
    button.onclick = (): void => {
      this.area.setSelectionRange(start, end);
      this.area.focus();
    };
    return element("li", "", button);
  }
}
