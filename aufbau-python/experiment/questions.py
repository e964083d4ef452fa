"""Questions of Spider and BFCL, each with its prompt, its constraints and its judges."""

import json
import random
import re
import sqlite3
from collections import Counter
from contextlib import closing
from typing import Any, Protocol

import corpora
import jsonschema
from aufbau import Grammar
from corpora import Json

_FILLINGS = 3
_ROWS = 30
# SQLite's steps, past which a query counts as wrong.
_MOST_STEPS = 20_000_000


class Question(Protocol):
    # Messages in turn: the system's, and then the user's and the assistant's.
    chat: list[str]

    def grammar(self) -> Grammar: ...
    def rival_grammar(self) -> str: ...
    def is_valid(self, answer: str) -> bool: ...
    def is_right(self, answer: str) -> bool: ...


def _spread(items: list[Any], count: int) -> list[Any]:
    return [items[index * len(items) // count] for index in range(count)]


def _name(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_]\w*", name) else f"`{name}`"


class Query:
    _EXAMPLES = (
        "Answer each question with one SQLite query, and nothing else.",
        "CREATE TABLE author (id number, name text);\nCREATE TABLE book (title text, author_id number, pages number);\n"
        "Question: Which books have more than 300 pages?",
        "SELECT title FROM book WHERE pages > 300;",
        "CREATE TABLE shop (id number, city text);\nCREATE TABLE sale (shop_id number, amount number);\n"
        "Question: What is the total amount of sales in each city?",
        "SELECT shop.city, sum(sale.amount) FROM shop JOIN sale ON shop.id = sale.shop_id GROUP BY shop.city;",
    )

    def __init__(self, tables: dict[str, dict[str, str]], question: str, right: str) -> None:
        self._tables, self._right = tables, right
        self._ddl = "".join(
            f"CREATE TABLE {_name(table)} ({', '.join(f'{_name(name)} {kind}' for name, kind in columns.items())});\n"
            for table, columns in tables.items()
        )
        self.chat = [*self._EXAMPLES, f"{self._ddl}Question: {question}"]

    def grammar(self) -> Grammar:
        return Grammar.sql(self._ddl)

    def rival_grammar(self) -> str:
        return (corpora.ROOT / "benches" / "lark" / "sql.lark").read_text(encoding="utf-8")

    def is_valid(self, answer: str) -> bool:
        with closing(sqlite3.connect(":memory:")) as database:
            database.executescript(self._ddl)
            database.execute("PRAGMA query_only = on")
            try:
                database.execute(f"EXPLAIN {answer}")
            except (sqlite3.Error, sqlite3.Warning, ValueError):
                return False
        return True

    def is_right(self, answer: str) -> bool:
        for seed in range(_FILLINGS):
            with closing(self._filled(random.Random(seed))) as database:
                right = database.execute(self._right).fetchall()
                database.set_progress_handler(lambda: 1, _MOST_STEPS)
                try:
                    rows = database.execute(answer).fetchall()
                except sqlite3.Error:
                    return False
            if rows != right if "order by" in self._right.lower() else Counter(rows) != Counter(right):
                return False
        return True

    def _filled(self, rng: random.Random) -> sqlite3.Connection:
        """The values are few, and include those of the right query, so that its filters and joins find rows."""
        texts = [text.strip("%") for _, text in re.findall(r"""(['"])(.*?)\1""", self._right)]
        numbers = [int(number) + step for number in re.findall(r"\b\d+\b", self._right) for step in (-1, 0, 1)]
        database = sqlite3.connect(":memory:")
        database.executescript(self._ddl)
        for table, columns in self._tables.items():
            pools = [[*range(1, 7), *numbers, *(texts * 2 if kind == "text" else ())] for kind in columns.values()]
            rows = [[rng.choice(pool) for pool in pools] for _ in range(rng.randint(_ROWS // 2, _ROWS))]
            database.executemany(f"INSERT INTO {_name(table)} VALUES ({', '.join('?' * len(columns))})", rows)
        return database


def _matches(value: Any, right: Any) -> bool:
    """BFCL lists the right values of each member, with an empty text if it may be left out."""
    if isinstance(right, dict):
        return (
            isinstance(value, dict)
            and value.keys() <= right.keys()
            and all(
                any(_matches(value.get(label, ""), it) for it in (own if isinstance(own, list) else [own]))
                for label, own in right.items()
            )
        )
    if isinstance(right, list):
        return isinstance(value, list) and len(value) == len(right) and all(map(_matches, value, right))
    if isinstance(right, str) and isinstance(value, str):
        return re.sub(r"[\W_]", "", value).lower() == re.sub(r"[\W_]", "", right).lower()
    return bool(value == right)


def _signature(description: str, tool: Json) -> str:
    """A small model that is shown a schema copies it."""

    def kind(schema: Json) -> str:
        return " | ".join(map(json.dumps, schema.get("enum", []))) or str(schema.get("type", "any"))

    required = tool["parameters"].get("required", [])
    parameters = [
        f"{name}{'' if name in required else '?'}: {kind(own)}"
        for name, own in tool["parameters"]["properties"].items()
    ]
    return f"{tool['name']}({', '.join(parameters)}) - {description}\n"


class Call:
    _EXAMPLES = (
        'Answer each question with one call of a tool, as JSON with "name" and "arguments", and nothing else.',
        "Tools:\nweather(city: string, days?: integer) - The forecast for a city.\n"
        "Question: What will the weather be in Oslo for the next 3 days?",
        '{"name": "weather", "arguments": {"city": "Oslo", "days": 3}}',
        "Tools:\nbank.balance(account: string) - What an account holds.\n"
        "math.mean(values: array, rounded?: boolean) - The mean of numbers.\n"
        "Question: What is the mean of 2, 4.5 and 9?",
        '{"name": "math.mean", "arguments": {"values": [2, 4.5, 9]}}',
    )

    def __init__(self, question: Json, right: Json) -> None:
        self._tools, [self._right] = [corpora.bfcl_tool(tool) for tool in question["function"]], right["ground_truth"]
        shown = "".join(_signature(tool["description"], corpora.bfcl_tool(tool)) for tool in question["function"])
        self.chat = [*self._EXAMPLES, f"Tools:\n{shown}Question: {question['question'][0][-1]['content']}"]

        def closed(properties: Json, **more: Any) -> Json:
            return {"type": "object", "required": list(properties), **more, "properties": properties} | {
                "additionalProperties": False
            }

        self._schema = {
            "anyOf": [
                closed({"name": {"const": tool["name"]}, "arguments": closed(**{"required": [], **tool["parameters"]})})
                for tool in self._tools
            ]
        }

    def grammar(self) -> Grammar:
        return Grammar.tool_calls(self._tools)

    def rival_grammar(self) -> str:
        return f"start: %json {json.dumps({**self._schema, 'x-guidance': {'lenient': True}})}"

    def is_valid(self, answer: str) -> bool:
        judge = jsonschema.Draft202012Validator(self._schema)
        try:
            return all(judge.is_valid(call) for call in self._calls(answer))
        except ValueError:
            return False

    def is_right(self, answer: str) -> bool:
        [(name, arguments)], calls = self._right.items(), self._calls(answer)
        return len(calls) == 1 and calls[0]["name"] == name and _matches(calls[0]["arguments"], arguments)

    @staticmethod
    def _calls(answer: str) -> list[Any]:
        value = json.loads(answer)
        return value if isinstance(value, list) and value else [value]


def spider(count: int) -> list[Question]:
    schemas, rows = corpora.databases("spider/tables.json"), _spread(corpora.read_lines("spider/dev.jsonl"), count)
    return [Query(schemas[row["db_id"]], row["question"], row["query"]) for row in rows]


def bfcl(count: int) -> list[Question]:
    names = ["BFCL_v4_simple_python.json", "BFCL_v4_multiple.json"]
    asked, right = (
        [row for name in names for row in corpora.read_lines(f"bfcl/{folder}{name}")]
        for folder in ("", "possible_answer/")
    )
    return [Call(*pair) for pair in _spread(list(zip(asked, right, strict=True)), count)]


SETS = {"Spider": spider, "BFCL": bfcl}
