"""Good and bad requests, all at the same time. SQLite and `jsonschema` judge the answers."""

import json
import os
import re
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import jsonschema
import pytest

DDL = "CREATE TABLE singer (id, name, age); CREATE TABLE song (title, singer_id);"
CITY = {"type": "object", "properties": {"city": {"enum": ["Oslo", "Lima"]}}, "required": ["city"]}
TOOLS = [{"name": "weather", "parameters": CITY}]
CALL = {"properties": {"name": {"const": "weather"}, "arguments": CITY}, "required": ["name", "arguments"]}
SQL_PROMPT = "SELECT name FROM singer WHERE age > 3;\nSELECT salary FROM singer WHERE age > 4;\n"
CALL_PROMPT = 'Calls:\n{"name": "weather", "arguments": {"city": "Rome"}}\n'
# Its type outgrows the limit within the first mask.
OUTGROWING = """
S(one) ::= 'a'
S(more) ::= S[s] 'a'
%skip none

--- (one)
'A'

Γ ⊢ s : ?T, ?U = (?T, ?T, ?T, ?T, ?T, ?T, ?T, ?T, ?T, ?T, ?T, ?T), ?V = (?U, ?U, ?U, ?U, ?U, ?U, ?U, ?U, ?U, ?U, ?U, ?U)
--- (more)
(?V, ?V, ?V, ?V, ?V, ?V, ?V, ?V, ?V, ?V, ?V, ?V)
"""
MALFORMED = [
    ({"sql": "CREATE TABLE t (a);\nCREAT TABLE u (b);"}, "line 2"),
    ({"grammar": "Start ::= Missing"}, "Missing"),
    ({"example": "/etc/passwd"}, "no example language"),
    ({"json_schema": {"type": "text"}}, "/type"),
    ({"sql": DDL, "limits": {}}, "no member 'limits'"),
    ({"sql": DDL, "markers": {"open": "Here is the one query that you have asked me for:"}}, "tokens, not 8"),
    ('{"sql": ', "no JSON"),
]


def assert_is_query(text):
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(DDL)
        database.execute(f"EXPLAIN {text}")


def assert_is_call(text):
    value = json.loads(text)
    for call in value if isinstance(value, list) else [value]:
        jsonschema.validate(call, {"type": "object", **CALL})


def assert_has_fenced_query(text):
    [query] = re.findall(r"```sql\n(.*?)\n```", text, re.DOTALL)
    assert_is_query(query)


def texts(answer, must_end=True):
    status, body = answer
    assert status == 200, body
    choices = json.loads(body)["choices"]
    assert not must_end or {choice["finish_reason"] for choice in choices} == {"stop"}, body
    return [choice["text"] if "text" in choice else choice["message"]["content"] for choice in choices]


def test_the_examples_of_the_manual(server):
    if server.setup != "vllm-preempting":
        pytest.skip("they are written for vLLM and a chat model")
    page = (Path(__file__).parents[2] / "docs" / "serving.md").read_text(encoding="utf-8")
    page = page.replace("http://127.0.0.1:8000", server.url).replace('"max_tokens": 128', '"max_tokens": 8')
    [shell], [script] = (
        re.findall(r"```sh\n(curl.*?)```", page, re.S),
        re.findall(r"(import json, openai.*?)```", page, re.S),
    )
    direct = {"env": os.environ | {"no_proxy": "127.0.0.1"}, "text": True}
    assert_is_query(texts((200, subprocess.check_output(["sh", "-c", shell], **direct)))[0])
    assert_is_query(subprocess.check_output([server.python, "-c", script], **direct))


def test_a_batch_of_good_and_bad_requests(server):
    fenced = {"sql": DDL, "markers": {"open": "```sql\n", "close": "\n```"}}
    good = [
        ({"sql": DDL}, {"prompt": SQL_PROMPT}, assert_is_query),
        ({"tool_calls": TOOLS}, {"prompt": CALL_PROMPT}, assert_is_call),
        ({"sql": DDL}, {"prompt": SQL_PROMPT, "n": 2, "temperature": 1.0, "seed": 1}, assert_is_query),
        (fenced, {"prompt": SQL_PROMPT}, assert_has_fenced_query),
        ({"json_schema": CITY}, {"prompt": CALL_PROMPT}, lambda text: jsonschema.validate(json.loads(text), CITY)),
    ]
    if "Instruct" in server.model:
        good.append(
            ({"sql": DDL}, {"messages": [{"role": "user", "content": "Count singers, in SQL."}]}, assert_is_query)
        )
    usual = {"structured_outputs": {"regex": "[0-9]{3}"}} if server.kind == "vllm" else {"ebnf": 'root ::= "123"'}
    with ThreadPoolExecutor(32) as pool:

        def send(body, tokens):
            path = "/v1/chat/completions" if "messages" in body else "/v1/completions"
            return pool.submit(server.post, path, {"max_tokens": tokens, "temperature": 0, **body})

        answers = [(send(body | server.naming(constraint), 24), judge) for constraint, body, judge in good]
        refusals = [(send({"prompt": "A"} | server.naming(constraint), 8), said) for constraint, said in MALFORMED]
        outgrown = send({"prompt": "A"} | server.naming({"grammar": OUTGROWING, "level": "types"}), 8)
        free, others = send({"prompt": "One, two, three,"}, 4), send({"prompt": "A number: "} | usual, 8)
    for answer, judge in answers:
        for text in texts(answer.result()):
            print(repr(text))
            judge(text)
    for refusal, said in refusals:
        status, body = refusal.result()
        assert (status, said in body) == (400, True), body
    assert "an answer is cut short" in server.log.read_text()
    assert outgrown.result()[0] == {"vllm": 200, "sglang": 400}[server.kind]
    assert "four" in texts(free.result(), must_end=False)[0]
    assert re.fullmatch("[0-9]{3}", texts(others.result())[0])
    if server.setup == "vllm-preempting":
        assert server.count("vllm:num_preemptions_total") > 0
    elif server.setup == "vllm-drafting-on-two-workers":
        assert server.count("vllm:spec_decode_num_accepted_tokens_total") > 0
