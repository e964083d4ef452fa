"""Schemas of databases, as text and through a connection. SQLite itself says what their columns are."""

import functools
import pickle
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from aufbau import AufbauError, DdlError, Grammar, Synthesizer

SCHEMAS = Path(__file__).parents[2] / "tests" / "ddl" / "schemas"


# A new one for each query would start with empty caches.
synthesizer_of = functools.cache(Synthesizer)


def is_valid(grammar, query):
    synthesizer = synthesizer_of(grammar)
    synthesizer.set_input(query)
    return synthesizer.status == "valid"


def quoted(name):
    return '"' + name.replace('"', '""') + '"'


def assert_has_the_columns_of(connection, grammar, has_internal_tables=True):
    """Each table offers its own columns and none of another's."""
    kinds = "'table', 'view', 'virtual'" + ", 'shadow'" * has_internal_tables
    listed = connection.execute(f"SELECT name FROM pragma_table_list WHERE type IN ({kinds})").fetchall()
    tables = {
        name: {column[0].lower() for column in connection.execute(f"SELECT * FROM {quoted(name)} LIMIT 0").description}
        for (name,) in listed
        if not name.startswith("sqlite_")
    }
    everywhere = set().union(*tables.values())
    for table, columns in tables.items():
        # A name in backticks is never taken for a text.
        query = "select `{}` from " + quoted(table)
        offered = {name for name in everywhere if is_valid(grammar, query.format(name.replace("`", "``")))}
        assert offered == columns, table


@pytest.fixture
def connection():
    with closing(sqlite3.connect(":memory:")) as connection:
        yield connection


@pytest.mark.parametrize("name", ["loose.sql", "migrations.sql"])
def test_a_script_and_its_database_give_the_columns_that_sqlite_has(name, connection):
    script = (SCHEMAS / name).read_text(encoding="utf-8")
    connection.executescript(script)
    assert_has_the_columns_of(connection, Grammar.sql(script), has_internal_tables=False)
    assert_has_the_columns_of(connection, Grammar.sql(connection))


@pytest.mark.skipif(not shutil.which("sqlite3"), reason="there is no sqlite3 program")
@pytest.mark.parametrize("command", [".schema", ".schema --indent", ".fullschema", ".dump"])
def test_what_the_shell_prints_is_read(command, tmp_path):
    with closing(sqlite3.connect(tmp_path / "loose.db")) as connection:
        connection.executescript((SCHEMAS / "loose.sql").read_text(encoding="utf-8") + "ANALYZE;")
        printed = subprocess.run(["sqlite3", tmp_path / "loose.db", command], capture_output=True, check=True).stdout
        assert_has_the_columns_of(connection, Grammar.sql(printed.decode()))


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16le", "UTF-16be"])
def test_a_connection_is_read_whatever_its_settings_and_left_as_it_was(encoding, connection):
    connection.executescript(f"PRAGMA encoding = '{encoding}'; CREATE TABLE singer (name);")
    connection.execute("INSERT INTO singer VALUES (1)")
    factories = connection.row_factory, connection.text_factory = (lambda cursor, row: "row"), (lambda text: None)
    assert is_valid(Grammar.sql(connection), "select name from singer")
    assert (connection.row_factory, connection.text_factory) == factories
    assert connection.in_transaction


def test_a_name_means_the_table_that_sqlite_would_take(connection):
    connection.executescript("""
        ATTACH ':memory:' AS other;
        CREATE TABLE t (in_main); CREATE TEMP TABLE T (in_temp);
        CREATE TABLE u (in_main); CREATE TABLE other.u (in_other); CREATE TABLE other.v (in_other);
        CREATE VIEW broken AS SELECT in_main FROM absent;
    """)
    grammar, schemas = Grammar.sql(connection), ["temp", "main", "other"]
    pairs = [(table, schema) for table in ["t", "u", "v", "broken"] for schema in schemas]
    found = [(table, schema) for table, schema in pairs if is_valid(grammar, f"select in_{schema} from {table}")]
    assert found == [("t", "temp"), ("u", "main"), ("v", "other")]


def test_a_grammar_outlives_its_connection_and_pickles_with_its_option(connection):
    connection.execute("CREATE TABLE singer (name)")
    grammar = Grammar.sql(connection, later_names=True)
    connection.close()
    copy = pickle.loads(pickle.dumps(grammar))
    assert is_valid(copy, "select name from singer")
    assert not is_valid(copy, "select age from singer")
    assert (copy.name, copy.source) == ("sql", grammar.source)
    assert "later_names=True" in repr(copy.__reduce__())


def test_errors_give_line_and_cause(connection):
    with pytest.raises(AufbauError, match="line 2, column 1") as raised:
        Grammar.sql("CREATE TABLE t (a);\nCREAT TABLE u (b);")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.line, error.column, error.cause) == (2, 1, "no SQL statement starts with `CREAT`")
    with pytest.raises(DdlError, match="the schema has no table"):
        Grammar.sql(connection)
    with pytest.raises(TypeError, match="not bytes"):
        Grammar.sql(b"CREATE TABLE t (a)")
