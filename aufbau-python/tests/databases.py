"""The schemas and queries of Spider and BIRD, and SQLite as their judge."""

import functools
import re
import sqlite3

import corpora
import public
from aufbau import Grammar, Synthesizer

LEXEME = re.compile(r"""'(?:[^']|'')*'|"[^"]*"|`[^`]*`|\w+|<=|>=|<>|!=|\S""")
WORDS = """select from where group by having order limit offset union all except join left right full natural on using
as distinct and or not in is null like between exists case when then else end cast over partition filter window with
recursive desc count sum max rank abs substr coalesce ( ) , . * - 0 1 2 3 'x' "x" x true""".split()  # noqa: SIM905


class Database:
    def __init__(self, tables):
        self.names = [*tables, *(column for columns in tables.values() for column in columns)]
        create = "CREATE TABLE `{}` (`{}`);\n"
        self.ddl = "".join(create.format(table, "`, `".join(columns)) for table, columns in tables.items())
        self.connection = sqlite3.connect(":memory:", cached_statements=0)
        self.connection.executescript(self.ddl)
        self.grammar = Grammar.sql(self.ddl)
        self.synthesizer = Synthesizer(self.grammar)

    def passes(self, query):
        self.synthesizer.set_input(query)
        return self.synthesizer.status == "valid"

    def objection(self, query):
        """What SQLite has against preparing a query, if anything."""
        try:
            self.connection.execute(f"EXPLAIN {query}")
        except (sqlite3.Error, sqlite3.Warning, ValueError) as error:
            return str(error)
        return None


@functools.cache
def databases(path):
    return {name: Database(tables) for name, tables in corpora.databases(path).items()}


def every_database():
    return [*databases("spider/tables.json").values(), *databases("bird/dev_tables.json").values()]


@functools.cache
def queries(name):
    """Those of "spider", of "bird", or of "models" in answer to BIRD's questions, each with its database."""
    if name == "spider":
        rows = public.read_lines("spider/dev.jsonl")
        return [(databases("spider/tables.json")[row["db_id"]], row["query"]) for row in rows]
    bird = databases("bird/dev_tables.json")
    if name == "bird":
        return [(bird[row["db_id"]], row["SQL"]) for row in public.read("bird/mini_dev_sqlite.json")]
    answers = [it for path in sorted(public.DATA.glob("bird/predict_*.json")) for it in public.read(path).values()]
    return [(bird[name], query) for query, _, name in (it.partition("\t----- bird -----\t") for it in answers)]


def mutant(database, query, rng):
    lexemes = LEXEME.findall(query)
    for _ in range(rng.choice([1, 1, 2])):
        place, start = rng.randrange(len(lexemes) + 1), rng.randrange(len(lexemes) + 1)
        name = rng.choice(database.names)
        new = rng.choice([[], [rng.choice(WORDS)], [name], [f"`{name}`"], lexemes[start : start + rng.randint(1, 9)]])
        lexemes[place : place + rng.choice([0, 1, 1, 1, 3])] = new
    return " ".join(lexemes)
