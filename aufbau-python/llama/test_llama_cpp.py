"""The real llama.cpp, with the GGUF file of SmolLM2 that `AUFBAU_GGUF` names. `.ci/llama` installs both."""

import json
import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import aufbau
import corpora
import jsonschema
import pytest
import questions
from aufbau import Grammar, Markers
from aufbau.llama_cpp import LogitsProcessor
from llama_cpp import Llama, LogitsProcessorList, llama_model_get_vocab, llama_vocab_is_eog

DDL = "CREATE TABLE singer (id, name, age);"
QUESTION = [{"role": "user", "content": "Write SQL for the salaries of all singers."}]


@pytest.fixture(scope="module")
def model():
    return Llama(os.environ["AUFBAU_GGUF"], n_ctx=256, n_threads=2, n_threads_batch=2, seed=1, verbose=False)


def assert_is_query(text):
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(DDL)
        database.execute(f"EXPLAIN {text}")


def written(model, processor, prompt, tokens, **settings):
    [choice] = model(prompt, max_tokens=tokens, logits_processor=LogitsProcessorList([processor]), **settings)[
        "choices"
    ]
    assert choice["finish_reason"] == "stop"
    return choice["text"]


def test_one_processor_serves_call_after_call(model):
    processor = LogitsProcessor(Grammar.sql(DDL), model, 12)
    for temperature in (0, 0, 1.5):
        assert_is_query(written(model, processor, "SELECT salary FROM singer;\n", 12, temperature=temperature))
        assert processor.error is None


def test_a_chat_has_its_query_in_a_fence(model):
    processor = LogitsProcessor(Grammar.sql(DDL), model, 32, markers=Markers("```sql\n", "\n```"))
    answer = model.create_chat_completion(QUESTION, max_tokens=32, logits_processor=LogitsProcessorList([processor]))
    [query] = re.findall(r"```sql\n(.*?)\n```", answer["choices"][0]["message"]["content"], re.DOTALL)
    assert_is_query(query)


def test_a_marker_may_be_a_special_token(model):
    schema = {"type": "array", "items": {"type": "integer"}}
    processor = LogitsProcessor(Grammar.json_schema(schema), model, 10, markers=Markers("<|im_start|>"))
    tokens = []
    for token in model.generate(model.tokenize(b"Numbers:"), temp=0, logits_processor=LogitsProcessorList([processor])):
        if llama_vocab_is_eog(llama_model_get_vocab(model.model), token):
            break
        tokens.append(token)
    [marker] = model.tokenize(b"<|im_start|>", special=True)
    jsonschema.validate(json.loads(model.detokenize(tokens[tokens.index(marker) :])), schema)


def test_the_text_that_is_returned_is_the_one_that_was_checked(model):
    rule = "-" * 200
    processor = LogitsProcessor(Grammar(f"%skip none\nRule ::= '{rule}'"), model, 12)
    assert written(model, processor, "A rule:\n", 12, temperature=0) == rule


def test_a_failure_ends_the_answer_and_is_kept(model):
    processor = LogitsProcessor(Grammar.json_schema({"const": "a b c d e f g h i j k l m n o p"}), model, 100)
    assert written(model, processor, " a" * 248, 100) == ""
    assert isinstance(processor.error, aufbau.BudgetError)


def test_the_example_of_the_manual_prints_a_query(model, capsys):
    page = (Path(__file__).parents[2] / "docs" / "serving.md").read_text(encoding="utf-8")
    [example] = re.findall(r"```python\n(import aufbau.llama_cpp.*?)```", page, re.DOTALL)
    exec(example.replace("model.gguf", os.environ["AUFBAU_GGUF"]), {})
    assert_is_query(capsys.readouterr().out)


@pytest.mark.skipif(not corpora.DATA.is_dir(), reason="AUFBAU_DATA names no folder with the public data")
def test_the_judges_of_the_experiment_tell_right_from_wrong():
    [query], [call] = questions.spider(1), questions.bfcl(1)
    answers = ["select count(name) from singer", "select count(*) from singer where age > 3", "select wage from singer"]
    assert [query.is_valid(it) and (query.is_right(it),) for it in answers] == [(True,), (False,), False]
    text = '{"name": "calculate_triangle_area", "arguments": {"base": 10, "height": %s}}'
    answers = [text % "5", text % "6", text % '"5"']
    assert [call.is_valid(it) and (call.is_right(it),) for it in answers] == [(True,), (False,), False]
