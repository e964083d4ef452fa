"""How long the language server takes after a keystroke at the end of a short and of a long program.

    cargo build --release && python3 benches/keystrokes.py target/release/aufbau [LINES...]

One statement is typed a character at a time, once as it should be and once with a wrong name. Each keystroke is timed
from sending it to having the bytes of the diagnostics and of the completions at the cursor.
"""

import json
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

EXAMPLES = Path(__file__).parent.parent / "examples"
ROUNDS = 5


@dataclass
class Subject:
    name: str
    arguments: list[str]
    first: str
    # Line `i` may use what line `j`, the one before it, declares.
    line: str
    typed: str
    # A part of `typed`, and what is wrong in its place.
    slip: tuple[str, str] = ("v3", "w3")


SUBJECTS = [
    Subject("imp", ["imp"], "let v0: Int = 0;", "let v{i}: Int = v{j} + {i};", "let total: Bool = v3 * 2 < v12;"),
    Subject("fun", ["fun"], "let v0: Int = 0;", "let v{i}: Int = v{j} + {i};", "let total: Bool = v3 * 2 < v12; total"),
    Subject("c", ["c"], "int main(void) { int v0 = 0;", "int v{i} = v{j} + {i};", "int total = v3 * 2 + v12;"),
    Subject("ml", ["ml"], "let v0 = 0", "let v{i} = v{j} + {i}", "let total = v3 * 2 + v12"),
    Subject(
        "plans",
        [f"tool-plans:{EXAMPLES / 'web-tools.json'}"],
        'v0 = web.fetch("a")',
        "v{i} = web.fetch(v{j}.title)",
        "hits = search(v3.title, limit=3)",
    ),
    Subject(
        "sql",
        [f"sql:{EXAMPLES / 'music.sql'}", "--several"],
        "SELECT * FROM song;",
        "SELECT name FROM singer WHERE age > {i};",
        "SELECT title FROM song WHERE plays > 3;",
        ("plays", "plyas"),
    ),
]


class Server:
    def __init__(self, command: list[str]) -> None:
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.input, self.output = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)

    def exchange(self, messages: list[dict[str, object]], replies: int) -> tuple[float, list[bytes]]:
        bodies = [json.dumps({"jsonrpc": "2.0", **message}).encode() for message in messages]
        data = b"".join(b"Content-Length: %d\r\n\r\n%s" % (len(body), body) for body in bodies)
        start = time.perf_counter()
        self.input.write(data)
        self.input.flush()
        answers = [self.read() for _ in range(replies)]
        return time.perf_counter() - start, answers

    def read(self) -> bytes:
        length = int(self.output.readline().split(b":")[1])
        self.output.readline()
        return self.output.read(length)


def keystrokes(program: str, subject: Subject, lines: int, is_wrong: bool) -> list[float]:
    server, file = Server([program, "lsp", *subject.arguments]), {"uri": "file:///program"}
    text = "\n".join([subject.first, *(subject.line.format(i=i, j=i - 1) for i in range(1, lines - 1)), ""])
    opening: dict[str, object] = {"method": "textDocument/didOpen", "params": {"textDocument": file | {"text": text}}}
    server.exchange([{"id": 0, "method": "initialize", "params": {"capabilities": {}}}, opening], 2)
    times, has_error = [], False
    for column, character in enumerate(subject.typed.replace(*subject.slip) if is_wrong else subject.typed):
        before, after = ({"line": lines - 1, "character": column + step} for step in (0, 1))
        change = {
            "textDocument": file,
            "contentChanges": [{"range": {"start": before, "end": before}, "text": character}],
        }
        asking = {"id": 1, "method": "textDocument/completion", "params": {"textDocument": file, "position": after}}
        seconds, (found, completions) = server.exchange(
            [{"method": "textDocument/didChange", "params": change}, asking], 2
        )
        assert "items" in json.loads(completions)["result"]
        has_error |= any(entry["severity"] == 1 for entry in json.loads(found)["params"]["diagnostics"])
        times.append(seconds)
    assert has_error == is_wrong, f"{subject.name} is not as it is meant to be"
    server.process.communicate()
    return times


def milliseconds(program: str, subject: Subject, lines: int, is_wrong: bool) -> float:
    """The mean over the keystrokes, in the median of some new servers."""
    return 1000 * statistics.median(
        statistics.mean(keystrokes(program, subject, lines, is_wrong)) for _ in range(ROUNDS)
    )


def main(program: str, *sizes: str) -> None:
    counts = [int(size) for size in sizes] or [20, 2000, 20000]
    print("| language | statement |", " | ".join(f"{count:,} lines" for count in counts), "|")
    for subject in SUBJECTS:
        for is_wrong in (False, True):
            first, *others = (milliseconds(program, subject, count, is_wrong) for count in counts)
            cells = [f"{first:.2f} ms", *(f"{other:.2f} ms, {other / first:.1f} times" for other in others)]
            print(f"| {subject.name} | {'wrong' if is_wrong else 'right'} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
