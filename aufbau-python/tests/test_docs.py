"""The Python examples in the documentation run, and each prints a well-typed program."""

import re
from pathlib import Path

import pytest
from support import FUN, type_of

ROOT = Path(__file__).parents[2]
PAGES = "".join((ROOT / page).read_text(encoding="utf-8") for page in ("README.md", "docs/decoding.md"))
EXAMPLES = re.findall(r"```python\n(.*?)```", PAGES, re.DOTALL)


@pytest.mark.parametrize("index", range(4))
def test_an_example_prints_a_program(index, capsys):
    assert len(EXAMPLES) == 4
    names = {}
    exec(EXAMPLES[index], names)
    options = {"context": names.get("tools"), "definitions": names.get("definitions")}
    type_of(capsys.readouterr().out, names.get("grammar", FUN), **options)


@pytest.mark.parametrize(("page", "count"), [("schemas.md", 2), ("sql.md", 1)])
def test_a_page_prints_what_it_says(page, count, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    assert len(examples) == count
    for example in examples:
        exec(example, {})
        assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", example)
