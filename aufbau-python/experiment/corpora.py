"""Reads Spider, BIRD and BFCL from the folder that `AUFBAU_DATA` names."""

import json
import os
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("AUFBAU_DATA", ROOT.parent / "shared" / "data"))
TYPES = {"dict": "object", "float": "number", "tuple": "array"}
TYPES |= {name: name for name in ("string", "number", "integer", "boolean", "array", "object")}

Json = dict[str, Any]


def read(path: str | Path) -> Any:
    return json.loads((DATA / path).read_text(encoding="utf-8"))


def read_lines(path: str | Path) -> list[Any]:
    return [json.loads(line) for line in (DATA / path).read_text(encoding="utf-8").splitlines() if line.strip()]


def from_bfcl(schema: Json) -> Json:
    plain = {key: value for key, value in schema.items() if key != "type"}
    if schema.get("type") in TYPES:
        plain["type"] = TYPES[schema["type"]]
    if "properties" in schema:
        plain["properties"] = {label: from_bfcl(own) for label, own in schema["properties"].items()}
    if "items" in schema:
        items = schema["items"]
        plain["items"] = from_bfcl(items) if isinstance(items, dict) else {"anyOf": [from_bfcl(it) for it in items]}
    return plain


def bfcl_tool(tool: Json) -> Json:
    result = {"outputSchema": from_bfcl(tool["response"])} if "response" in tool else {}
    return {"name": tool["name"], "parameters": from_bfcl(tool["parameters"]), **result}


def databases(path: str) -> dict[str, dict[str, dict[str, str]]]:
    """For each database of Spider or BIRD: its tables, their columns, and the type of each."""

    def tables(schema: Json) -> dict[str, dict[str, str]]:
        columns = list(zip(schema["column_names_original"], schema["column_types"], strict=True))
        named = [it for it in enumerate(schema["table_names_original"]) if it[1] != "sqlite_sequence"]
        return {table: {name: kind for (owner, name), kind in columns if owner == index} for index, table in named}

    return {schema["db_id"]: tables(schema) for schema in read(path)}
