// The menu. Each example stops where syntax and types disagree on what may come next.

import c from "../../examples/c.auf?text";
import fun from "../../examples/fun.auf?text";
import imp from "../../examples/imp.auf?text";
import ml from "../../examples/ml.auf?text";
import music from "../../examples/music.sql?text";
import stlc from "../../examples/stlc.auf?text";
import structs from "../../examples/structs.auf?text";
import tools from "../../examples/web-tools.json?text";
import type { State } from "./messages";

const ORDER = {
  type: "object",
  properties: { item: { type: "string" }, size: { enum: ["small", "large"] }, count: { type: "integer", minimum: 1 } },
  required: ["item", "size"],
  additionalProperties: false,
};

function example(kind: State["kind"], definition: string, program: string, context = "", expect = ""): State {
  return { kind, definition, context, expect, program, cursor: program.length };
}

export const FIRST = example("sql", music, "SELECT name, plays\nFROM singer AS s ");

export const EXAMPLES = new Map<string, State>([
  ["SQL", FIRST],
  ["Tool plan", example("tool-plans", tools, 'hits = search("types", limit=3)\npage = web.fetch(hits[0].')],
  ["Tool call", example("tool-calls", tools, '{"name": "web.fetch", "arguments": {')],
  ["JSON Schema", example("json-schema", JSON.stringify(ORDER, null, 2), '{"item": "tea", "size": ')],
  ["Functional", example("grammar", fun, "let twice: Int -> Int = (n: Int) => n * 2;\ntwice(count) ", "count: Int\nratio: Float", "Bool")],
  ["Imperative", example("grammar", imp, 'let n: Int = 10;\nlet name: Str = "ten";\nwhile (n > 0) {\n  n = n - ')],
  ["Lambda calculus", example("grammar", stlc, "λf:A->B.λx:A.λy:C.f ", "", "(A -> B) -> A -> C -> B")],
  ["Structs", example("grammar", structs, "struct Point { x: Int, y: Int }\nlet p = Point { x: 1, ")],
  ["C subset", example("grammar", c, "int half(int n, double *ratio) {\n  return n % ")],
  ["OCaml subset", example("grammar", ml, 'let name = "tea"\nlet count = 3\nlet size = String.length (')],
]);
