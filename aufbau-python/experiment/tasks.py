"""The few-shot prompts of the experiment, and the judge of each language."""

import re
import subprocess
from dataclasses import dataclass, field

import aufbau

GCC = ["gcc", "-std=c11", "-pedantic-errors", "-ffreestanding", "-fsyntax-only", "-x", "c", "-"]


@dataclass(frozen=True)
class Task:
    language: str
    examples: list[str]
    context: dict[str, str] = field(default_factory=dict)

    @property
    def prompt(self) -> str:
        """One program on each line, so that a model with no constraint knows how to stop."""
        return "".join(f"Example: {example}\n" for example in self.examples) + "Example:"

    def grammar(self) -> aufbau.Grammar:
        """The language without its comments: a newline ends the program, so none is left to end a `//`."""
        return aufbau.Grammar(re.sub(r"(?m)^%skip .*", "", aufbau.Grammar.example(self.language).source))

    def is_well_typed(self, program: str) -> bool:
        if self.language == "c":
            return subprocess.run(GCC, input=f"{program}\n".encode(), capture_output=True).returncode == 0
        synthesizer = aufbau.Synthesizer(aufbau.Grammar.example(self.language), context=self.context)
        synthesizer.set_input(program)
        return synthesizer.status == "valid"


FUN = Task(
    "fun",
    [
        "let n: Int = 12; n * n + 1",
        "let inc: Int -> Int = (x: Int) => x + 1; inc(41)",
        "let r: Float = 2.5; r *. r *. 3.14",
        "let big: Bool = 7 > 3; if big then 1 else 0",
        "let a: Int = 4; let b: Int = a * 2; a + b",
    ],
)

C = Task(
    "c",
    [
        "int square(int x) { return x * x; }",
        "double half(double d) { return d / 2.0; }",
        "int max(int a, int b) { if (a > b) return a; return b; }",
        "void clear(int *p) { *p = 0; }",
        "int twice(int n) { int sum = n + n; return sum; }",
    ],
)

TOOLS = Task(
    "tools",
    [
        "let page = fetch(url); return summarize(page, 3);",
        'let hits = search("tea"); return first(hits) or url;',
        "let home = fetch(url); return links(home);",
        'let page = fetch(url); return mentions(page, "bread");',
        'let found = search("rye"); return for link in found yield fetch(link);',
    ],
    {
        "url": "Url",
        "fetch": "(Url) -> Page",
        "search": "(Text) -> List<Url>",
        "links": "(Page) -> List<Url>",
        "mentions": "(Page, Text) -> Bool",
        "summarize": "(Page, Int) -> Text",
        "first": "(List<?A>) -> Option<?A>",
    },
)

TASKS = {task.language: task for task in (FUN, C, TOOLS)}
