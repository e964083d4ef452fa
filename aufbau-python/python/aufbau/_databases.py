"""The schema of an open SQLite database, as the database itself tells it."""

import sqlite3
from contextlib import closing

_SQLITE_ERROR = 1


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _is_broken(error: sqlite3.OperationalError) -> bool:
    """Whether a table is at fault, and not a lock or the disk. Python 3.10 gives no code."""
    code: int | None = getattr(error, "sqlite_errorcode", None)
    return str(error).startswith(("no such", "view ", "ambiguous")) if code is None else code & 0xFF == _SQLITE_ERROR


def ddl_of(connection: object) -> str:
    """A `CREATE TABLE` for each table and view that a query can read by its bare name."""
    if not isinstance(connection, sqlite3.Connection):
        raise TypeError(f"expected the text of a schema or a sqlite3.Connection, not {type(connection).__name__}")
    # A cursor that is made directly has no `row_factory`, and blobs do not go through `text_factory`.
    with closing(sqlite3.Cursor(connection)) as cursor:
        (letter,) = cursor.execute("SELECT CAST('a' AS BLOB)").fetchone()
        encoding = {b"a": "utf-8", b"a\0": "utf-16-le", b"\0a": "utf-16-be"}[letter]

        def names(source: str, *parameters: str) -> list[str]:
            rows = cursor.execute(f"SELECT CAST(name AS BLOB) FROM {source}", parameters).fetchall()
            return [name.decode(encoding, "replace") for (name,) in rows]

        statements: dict[bytes, str] = {}
        # In the order in which SQLite looks for a name, which ignores the case of ASCII letters alone.
        for schema in names("pragma_database_list ORDER BY name <> 'temp', seq"):
            for table in names(f"{_quoted(schema)}.sqlite_master WHERE type IN ('table', 'view')"):
                try:
                    columns = names("pragma_table_xinfo(?, ?) WHERE hidden <> 1 ORDER BY cid", table, schema)
                except sqlite3.OperationalError as error:
                    if not _is_broken(error):
                        raise
                    # SQLite refuses every query of a view whose tables are gone, or of a module that is not loaded.
                    columns = []
                statement = f"CREATE TABLE {_quoted(table)} ({', '.join(map(_quoted, columns))});\n"
                statements.setdefault(table.encode().lower(), statement if columns else "")
    return "".join(statements.values())
