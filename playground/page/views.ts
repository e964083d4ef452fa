// The status, the two lists of choices, and the tree.

import { element, find } from "./dom";
import type { Answer, Choice, TreeLine, Verdict } from "./messages";

const MOST_CHOICES = 300;
const DEEPEST_INDENT = 40;

export function showStatus(tone: string, words: string): void {
  const status = find("status", HTMLParagraphElement);
  [status.className, status.textContent] = [tone, words];
}

function oneLine(text: string): string {
  return text.trim() && !text.includes("\n") ? text : JSON.stringify(text);
}

function typeOf(type: string | null | undefined): Node | string {
  return type ? element("span", "type", `: ${type}`) : "";
}

function chip(choice: Choice, isRefused: boolean, take: (choice: Choice) => void): HTMLLIElement {
  const { label, detail, text } = choice;
  const classes = [text === null ? "pattern" : "", isRefused ? "refused" : ""].join(" ");
  const shown = text === null ? `any ${label}` : oneLine(label);
  const button = element("button", classes, shown, typeOf(text === null ? null : detail));
  [button.title, button.disabled] = [detail ?? "", text === null];
  button.onclick = (): void => {
    take(choice);
  };
  return element("li", "", button);
}

function showChoices(verdict: Verdict | null | undefined, take: (choice: Choice) => void): void {
  const key = ({ label, start }: Choice): string => `${String(start)} ${label}`;
  const allowed = new Set(verdict?.byTypes.map(key));
  const sides = [["by-syntax", verdict?.bySyntax, false], ["by-types", verdict?.byTypes, verdict?.isCut]] as const;
  for (const [id, choices, isCut] of sides) {
    const chips = (choices ?? []).slice(0, MOST_CHOICES).map((choice) => chip(choice, !allowed.has(key(choice)), take));
    if (choices?.length === 0) chips.push(element("li", "", "nothing"));
    else if (choices && (isCut || choices.length > MOST_CHOICES)) chips.push(element("li", "", "and more"));
    find(id, HTMLUListElement).replaceChildren(...chips);
  }
}

function treeLine({ depth, name, text, type, isComplete }: TreeLine): HTMLLIElement {
  const lexeme = text ? element("span", "text", name ? " " : "", oneLine(text)) : "";
  const indent = "  ".repeat(Math.min(depth, DEEPEST_INDENT));
  return element("li", isComplete ? "" : "unfinished", indent, name, lexeme, typeOf(type), isComplete ? "" : " …");
}

export function showAnswer({ verdict, failure }: Answer, take: (choice: Choice) => void): void {
  if (!verdict) showStatus("error", failure ?? "the language has an error");
  else showStatus(verdict.status, verdict.type === null ? verdict.status : `${verdict.status}: ${verdict.type}`);
  showChoices(verdict, take);
  const none = verdict?.status === "invalid" ? [element("li", "unfinished", "An invalid program has none.")] : [];
  find("tree", HTMLUListElement).replaceChildren(...none, ...(verdict?.tree ?? []).map(treeLine));
}
