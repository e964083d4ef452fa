// What the page asks and the engine answers. `src/answer.rs` is the other side. Places count UTF-16 units.

export const KINDS = ["grammar", "sql", "json-schema", "tool-calls", "tool-plans"] as const;

export interface State {
  kind: (typeof KINDS)[number];
  definition: string;
  context: string;
  expect: string;
  program: string;
  cursor: number;
}

export interface Mark {
  start: number;
  end: number;
  severity: "error" | "warning" | "note";
  message: string;
}

export interface Choice {
  label: string;
  /** The type of a name, or the regex of a pattern. */
  detail: string | null;
  /** What replaces the program from `start` to the cursor. A pattern has none. */
  text: string | null;
  start: number;
}

export interface TreeLine {
  depth: number;
  name: string;
  text?: string | null;
  type?: string | null;
  isComplete: boolean;
}

export interface Verdict {
  status: "valid" | "partial" | "invalid";
  type: string | null;
  marks: Mark[];
  ending: string | null;
  tree: TreeLine[];
  bySyntax: Choice[];
  byTypes: Choice[];
  isCut: boolean;
}

export interface Answer {
  definitionMarks?: Mark[];
  verdict?: Verdict | null;
  failure?: string;
}

export function sameLanguage(a: State, b: State): boolean {
  return a.kind === b.kind && a.definition === b.definition && a.context === b.context && a.expect === b.expect;
}
