// Ties the fields to the engine and to the page's address.

import { element, find } from "./dom";
import { Editor } from "./editor";
import { Engine } from "./engine";
import { EXAMPLES, FIRST } from "./examples";
import { fromBase64, fromFragment, toFragment } from "./link";
import { type Answer, sameLanguage, type State } from "./messages";
import { showAnswer, showStatus } from "./views";

/** An answer that comes sooner replaces the last one with no word between. */
const QUIET_MS = 300;
const EDITED = "(edited)";

const [program, definition] = [new Editor("program"), new Editor("definition")];
const [menu, kind] = [find("example", HTMLSelectElement), find("kind", HTMLSelectElement)];
const [context, expect] = [find("context", HTMLTextAreaElement), find("expect", HTMLInputElement)];
const [finish, share] = [find("finish", HTMLButtonElement), find("share", HTMLButtonElement)];
const [notice, main] = [find("notice", HTMLParagraphElement), find("main", HTMLElement)];

let engine: Engine | undefined;
let asked: State | undefined;
let ending = "";
let slowTimer: number | undefined;
let linkTimer: number | undefined;

function read(): State {
  const texts = { definition: definition.area.value, context: context.value, expect: expect.value };
  return { kind: kind.value as State["kind"], ...texts, program: program.area.value, cursor: program.area.selectionEnd };
}

function write(state: State): void {
  [kind.value, context.value, expect.value] = [state.kind, state.context, state.expect];
  definition.setText(state.definition, 0);
  program.setText(state.program, state.cursor);
  asked = undefined;
  update();
}

function tell(words: string): void {
  [notice.textContent, notice.hidden] = [words, !words];
}

async function saveLink(): Promise<void> {
  const [state, before] = [read(), location.hash];
  const fragment = await toFragment(state);
  // Another link may have been opened meanwhile.
  if (location.hash === before) history.replaceState(null, "", fragment);
}

function update(): void {
  const state = read();
  if (asked && sameLanguage(asked, state) && asked.program === state.program && asked.cursor === state.cursor) return;
  if (asked?.program !== state.program || !sameLanguage(asked, state)) ending = "";
  asked = state;
  menu.value = [...EXAMPLES].find(([, example]) => sameLanguage(example, state))?.[0] ?? EDITED;
  find("setting", HTMLElement).hidden = state.kind !== "grammar" && !state.context && !state.expect;
  find("definition-editor", HTMLDivElement).classList.toggle("unwrapped", state.kind === "grammar");
  [main.ariaBusy, share.textContent] = ["true", "Copy link"];
  slowTimer ??= window.setTimeout(showStatus, QUIET_MS, "working", "Working…");
  clearTimeout(linkTimer);
  linkTimer = window.setTimeout(() => void saveLink(), QUIET_MS);
  engine?.ask(state);
}

function show(answer: Answer, state: State): void {
  clearTimeout(slowTimer);
  [slowTimer, main.ariaBusy, ending] = [undefined, "false", answer.verdict?.ending ?? ""];
  finish.disabled = !ending;
  definition.show(answer.definitionMarks ?? [], "");
  program.show(answer.verdict?.marks ?? [], ending);
  showAnswer(answer, ({ start, text }) => {
    if (program.area.value === state.program) program.replace(start, state.cursor, text ?? "");
  });
}

function takeEnding(): void {
  const end = program.area.value.length;
  if (ending) program.replace(end, end, ending);
}

async function copyLink(): Promise<void> {
  await saveLink();
  try {
    await navigator.clipboard.writeText(location.href);
    share.textContent = "Copied";
  } catch {
    tell("The browser would not copy the link. It is in the address bar.");
  }
}

async function openLink(): Promise<void> {
  clearTimeout(linkTimer);
  tell("");
  try {
    write(location.hash.length > 1 ? await fromFragment(location.hash) : FIRST);
  } catch {
    tell("This link is damaged or cut short, so the first example is shown.");
    write(FIRST);
  }
}

async function start(): Promise<void> {
  await openLink();
  const packed = fromBase64(find("engine", HTMLScriptElement).text);
  const bytes = await new Response(packed.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  engine = new Engine(await WebAssembly.compile(bytes), show);
  engine.ask(read());
}

menu.append(...[...EXAMPLES.keys()].map((name) => element("option", "", name)));
menu.append(Object.assign(element("option", "", EDITED), { disabled: true }));
menu.onchange = (): void => {
  write(EXAMPLES.get(menu.value) ?? FIRST);
  tell("");
};
main.addEventListener("input", update);
document.addEventListener("selectionchange", () => {
  if (document.activeElement === program.area) update();
});
program.area.addEventListener("keydown", (event) => {
  if (event.key !== "Tab" || event.shiftKey || !ending || program.area.selectionStart < program.area.value.length) return;
  event.preventDefault();
  takeEnding();
});
finish.onclick = takeEnding;
share.onclick = (): void => void copyLink();
onhashchange = (): void => void openLink();
start().catch((error: unknown) => {
  tell(`The engine could not start in this browser: ${String(error)}`);
});
