"""How many of a chat model's answers are valid and right: with no constraint, with llguidance and with Aufbau.

Prints a Markdown table, and fails if an answer under Aufbau is not valid.
"""

import argparse
import json
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import llama_cpp
import llguidance
import llguidance.llamacpp
import llguidance.numpy
import numpy as np
from aufbau.llama_cpp import LogitsProcessor
from numpy.typing import NDArray
from questions import SETS, Question

BUDGET = 128

Logits = NDArray[np.float32]
Processor = Callable[[NDArray[np.intc], Logits], Logits]


@dataclass
class Answer:
    text: str
    is_valid: bool
    is_right: bool
    model_seconds: float
    constraint_seconds: float


class Model:
    """Steps that the answers to one question share are computed once, and their time counts for each."""

    def __init__(self, path: str, threads: int) -> None:
        self.llama = llama_cpp.Llama(path, n_ctx=2048, n_threads=threads, n_threads_batch=threads, verbose=False)
        self.vocab = llama_cpp.llama_model_get_vocab(self.llama.model)
        self.rival_tokenizer = llguidance.llamacpp.lltokenizer_from_vocab(self.vocab)
        self.steps: dict[tuple[int, ...], tuple[Logits, float]] = {}

    def prompt(self, chat: list[str]) -> list[int]:
        roles = ["system", *["user", "assistant"] * len(chat)]
        text = "".join(f"<|im_start|>{role}\n{said}<|im_end|>\n" for role, said in zip(roles, chat, strict=False))
        return list(self.llama.tokenize(f"{text}<|im_start|>assistant\n".encode(), special=True))

    def step(self, tokens: tuple[int, ...]) -> tuple[Logits, float]:
        if tokens not in self.steps:
            llama, start = self.llama, time.perf_counter()
            llama.n_tokens = llama.longest_token_prefix(llama.input_ids[: llama.n_tokens].tolist(), tokens[:-1])
            llama.eval(tokens[llama.n_tokens :])
            logits = np.ctypeslib.as_array(llama_cpp.llama_get_logits_ith(llama.ctx, -1), (llama.n_vocab(),)).copy()
            self.steps[tokens] = logits, time.perf_counter() - start
        return self.steps[tokens]


def _llguidance(question: Question, model: Model) -> Processor:
    matcher = llguidance.LLMatcher(model.rival_tokenizer, question.rival_grammar())
    if matcher.is_error():
        raise ValueError(matcher.get_error())
    mask, is_first = llguidance.numpy.allocate_token_bitmask(1, model.llama.n_vocab()), True

    def process(tokens: NDArray[np.intc], logits: Logits) -> Logits:
        nonlocal is_first
        if not is_first:
            matcher.consume_token(int(tokens[-1]))
        is_first = False
        llguidance.numpy.fill_next_token_bitmask(matcher, mask)
        masked = logits.copy()
        llguidance.numpy.apply_token_bitmask_inplace(masked, mask[0])
        return masked

    return process


CONSTRAINTS: dict[str, Callable[[Question, Model], Processor]] = {
    "none": lambda question, model: lambda tokens, logits: logits,
    "llguidance": _llguidance,
    "Aufbau": lambda question, model: LogitsProcessor(question.grammar(), model.llama, BUDGET),
}


def answer(question: Question, model: Model, constraint: str) -> Answer:
    """Greedy. One that has not ended within the budget is not valid."""
    prompt, model_seconds = model.prompt(question.chat), 0.0
    written: list[int] = []
    start = time.perf_counter()
    process = CONSTRAINTS[constraint](question, model)
    own_seconds, has_ended = time.perf_counter() - start, False
    while len(written) < BUDGET and not has_ended:
        logits, seconds = model.step((*prompt, *written))
        tokens, start = np.array([*prompt, *written], np.intc), time.perf_counter()
        logits = process(tokens, logits)
        model_seconds, own_seconds = model_seconds + seconds, own_seconds + time.perf_counter() - start
        written.append(int(logits.argmax()))
        has_ended = llama_cpp.llama_vocab_is_eog(model.vocab, written[-1])
    text = model.llama.detokenize(written).decode(errors="replace")
    is_valid = has_ended and question.is_valid(text)
    return Answer(text, is_valid, is_valid and question.is_right(text), model_seconds, own_seconds)


def answers(question: Question, model: Model) -> dict[str, Answer]:
    model.steps.clear()
    return {constraint: answer(question, model, constraint) for constraint in CONSTRAINTS}


def row(name: str, constraint: str, results: list[dict[str, Answer]]) -> str:
    own, free = [it[constraint] for it in results], [it for it in results if it["none"].is_valid]
    cells: list[Any] = [name, constraint, sum(it.is_valid for it in own), sum(it.is_right for it in own), "", ""]
    if constraint != "none":
        seconds = sum(it.constraint_seconds for it in own)
        cells[4] = f"{sum(it[constraint].text == it['none'].text for it in free)} of {len(free)}"
        cells[5] = f"{seconds / (seconds + sum(it.model_seconds for it in own)):.1%}"
    return f"| {' | '.join(map(str, cells))} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="a GGUF file of a model whose chats are in ChatML")
    parser.add_argument("--questions", type=int, default=200, help="of each set")
    parser.add_argument("--sets", nargs="+", choices=list(SETS), default=list(SETS))
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument(
        "--answers", type=argparse.FileType("w", encoding="utf-8"), help="a file for them, as JSON lines"
    )
    arguments = parser.parse_args()
    model, has_failed = Model(arguments.model, arguments.threads), False
    print("| questions | constraint | valid | right | valid answers left as they were | share of the time |")
    print("| --- | --- | ---: | ---: | ---: | ---: |")
    for name in arguments.sets:
        results = []
        for question in SETS[name](arguments.questions):
            results.append(answers(question, model))
            if arguments.answers:
                print(
                    json.dumps({key: asdict(it) for key, it in results[-1].items()}), file=arguments.answers, flush=True
                )
        print(*(row(name, constraint, results) for constraint in CONSTRAINTS), sep="\n", flush=True)
        has_failed |= not all(result["Aufbau"].is_valid for result in results)
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
