"""A small run of the experiment with example languages, with the real distilgpt2."""

import pytest
from tasks import TASKS
from well_typed import Experiment


@pytest.fixture(scope="module")
def experiment():
    return Experiment()


@pytest.mark.parametrize("language", TASKS)
def test_the_judge_accepts_the_examples_and_refuses_an_unbound_name(language):
    task = TASKS[language]
    assert all(task.is_well_typed(example) for example in task.examples)
    assert not task.is_well_typed({"fun": "n + 1", "c": "int f(void) { return n; }", "tools": "return n;"}[language])


@pytest.mark.parametrize("language", TASKS)
def test_every_generation_is_finished_and_well_typed(experiment, language):
    run = experiment.run(TASKS[language], "types", 4)
    assert run.count("well_typed") == 4, run.programs
