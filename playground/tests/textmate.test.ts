// Runs the TextMate grammar in the tokenizer of VS Code.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const path = (name: string) => new URL(name, import.meta.url);
await oniguruma.loadWASM(readFileSync(path("../node_modules/vscode-oniguruma/release/onig.wasm")));
const source = readFileSync(path("../../editors/textmate/auf.tmLanguage.json"), "utf8");
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: () => Promise.resolve(textmate.parseRawGrammar(source, "auf.json")),
});
const grammar = await registry.loadGrammar("source.auf");

/** Each part of a line, with the first two words of its scope. */
function parts(line: string) {
  return (grammar?.tokenizeLine(line, null).tokens ?? []).map(({ startIndex, endIndex, scopes }) => ({
    text: line.slice(startIndex, endIndex),
    scope: scopes.length > 1 ? (scopes.at(-1) ?? "").split(".", 2).join(".") : "",
  }));
}

const coloured = (line: string) => parts(line).flatMap(({ text, scope }) => (scope ? [`${scope} ${text}`] : []));

test("productions, directives and rules", () => {
  assert.deepEqual(coloured(String.raw`Let(let-in) ::= '\' Name[x] /[a/]\/+/ '//' // why`), [
    "entity.name Let",
    "entity.name let-in",
    "keyword.operator ::=",
    String.raw`string.quoted '\'`,
    "variable.parameter x",
    String.raw`string.regexp /[a/]\/+/`,
    "string.quoted '//'",
    "comment.line // why",
  ]);
  assert.deepEqual(coloured("%start S"), ["keyword.other %start"]);
  assert.deepEqual(coloured("Γ ⊢ e : ?A"), ["variable.language Γ", "keyword.operator ⊢", "variable.other ?A"]);
  assert.deepEqual(coloured("------ (app)"), ["keyword.operator ------", "entity.name app"]);
});

test("in the examples, no quote or slash stands outside a literal, a regex or a comment", () => {
  const names = readdirSync(path("../../examples")).filter((name) => name.endsWith(".auf"));
  assert.ok(names.includes("sql.auf"));
  for (const line of names.flatMap((name) => readFileSync(path(`../../examples/${name}`), "utf8").split("\n"))) {
    const plain = parts(line).filter(({ scope }) => !scope);
    assert.doesNotMatch(plain.map(({ text }) => text).join(""), /['"/]/, line);
  }
});
