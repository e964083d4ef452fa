"""Queries that others wrote, their mutants and random walks, with SQLite as the judge.

`AUFBAU_TEST_SCALE=100` gives the sizes that docs/sql.md reports, and `-s` shows the figures.
"""

import random

import aufbau
import databases
import numpy as np
import public
import pytest
from judging import SCALE, SEED

pytestmark = pytest.mark.skipif(not public.DATA.is_dir(), reason="AUFBAU_DATA names no folder with the public data")
SETS = {"spider": 0.995, "bird": 0.97, "models": 0.97}


@pytest.mark.parametrize("name", SETS)
def test_what_sqlite_prepares_passes_and_nothing_else(name, tokens):
    cases = databases.queries(name)
    by_token = set(random.Random(SEED).sample(range(len(cases)), min(len(cases), 20 * SCALE)))
    prepared = passed = 0
    for index, (database, query) in enumerate(cases):
        passes, objection = database.passes(query), database.objection(query)
        assert index not in by_token or tokens.passes(database.grammar, query) == passes, query
        assert not (passes and objection), query
        prepared, passed = prepared + (not objection), passed + passes
    print(f"{name}: {len(cases)} queries, {len(by_token)} token by token; SQLite prepares {prepared}; {passed} pass")
    assert passed >= SETS[name] * prepared > 0


def test_no_mutant_passes_that_sqlite_refuses():
    rng, cases = random.Random(SEED), [case for name in SETS for case in databases.queries(name)]
    refused = 0
    for database, query in rng.choices(cases, k=2000 * SCALE):
        mutant = databases.mutant(database, query, rng)
        if objection := database.objection(mutant):
            refused += 1
            assert not database.passes(mutant), (mutant, objection)
    print(f"SQLite refuses {refused} of {2000 * SCALE} mutants")
    assert 0 < refused < 2000 * SCALE


def test_sqlite_prepares_each_walk_under_a_budget(tokens):
    """A walk starts from nothing or from a part of a real query. Most of its steps take a word of SQL or a name."""
    rng, real = random.Random(SEED), databases.queries("spider")
    for index in range(20 * SCALE):
        database, query = rng.choice(real) if index % 2 else (rng.choice(databases.every_database()), "")
        matcher = aufbau.Matcher(database.grammar, tokens.vocabulary)
        start = query[: rng.randrange(len(query) + 1)] if database.passes(query) else ""
        matcher.feed(start)
        synthesizer = aufbau.Synthesizer(database.grammar)
        synthesizer.feed(start)
        matcher.set_budget(len(tokens.tokenizer.encode(synthesizer.complete()[len(start) :])) + rng.randint(8, 40))
        words = [*databases.WORDS, *rng.choices(database.names, k=30)]
        liked = np.array(tokens.tokenizer.encode("".join(f" {word}" for word in words) + "\n'\"`])"))
        while not matcher.is_finished:
            allowed = tokens.allowed(matcher)
            near = liked[allowed[liked]]
            matcher.consume(int(rng.choice(near if len(near) and rng.random() < 0.9 else np.flatnonzero(allowed))))
        assert (database.objection(matcher.text), matcher.unknowns) == (None, 0), matcher.text
