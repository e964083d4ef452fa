"""How many of distilgpt2's programs are finished and well typed: with no constraint, with syntax alone, with types.

Prints a Markdown table, and fails if a program written under types is unfinished or ill typed.
"""

import argparse
import json
import sys
import time
from dataclasses import dataclass, field
from typing import Any

import aufbau
import torch
import transformers
from aufbau.transformers import LogitsProcessor, vocabulary
from tasks import TASKS, Task

MODEL = "distilbert/distilgpt2"
CONSTRAINTS = ["none", "syntax", "types"]
BATCH = 50
BUDGET = 48


class TimedProcessor(LogitsProcessor):
    seconds = 0.0

    def __call__(self, input_ids: torch.Tensor, scores: torch.Tensor) -> torch.Tensor:
        start = time.process_time()
        masked = super().__call__(input_ids, scores)
        self.seconds += time.process_time() - start
        return masked


@dataclass
class Run:
    """The generations of one task under one constraint. Times are CPU time, of all threads."""

    programs: list[dict[str, Any]] = field(default_factory=list)
    seconds: float = 0.0
    our_seconds: float = 0.0

    def count(self, quality: str) -> int:
        return sum(program[quality] for program in self.programs)


class Experiment:
    def __init__(self) -> None:
        self.tokenizer = transformers.AutoTokenizer.from_pretrained(MODEL)
        self.model = transformers.AutoModelForCausalLM.from_pretrained(MODEL)
        # The end of the line ends the program, under every constraint.
        self.ends = [self.tokenizer.eos_token_id, *self.tokenizer.encode("\n"), *self.tokenizer.encode("\n\n")]
        self.vocabulary = vocabulary(self.tokenizer, self.ends)

    def run(self, task: Task, constraint: str, generations: int) -> Run:
        run, processors = Run(), []
        if constraint != "none":
            grammar = task.grammar()
            options: aufbau.Options = {"level": "syntax" if constraint == "syntax" else "completable"}
            start = time.process_time()
            processors.append(TimedProcessor(grammar, self.vocabulary, BUDGET, task.context, **options))
            run.seconds = run.our_seconds = time.process_time() - start
        for seed, done in enumerate(range(0, generations, BATCH)):
            rows, seconds = self._generate(task.prompt, min(BATCH, generations - done), seed, processors)
            run.programs += [self._judge(task, row) for row in rows]
            run.seconds += seconds
        run.our_seconds += sum(processor.seconds for processor in processors)
        return run

    def _generate(self, prompt: str, rows: int, seed: int, processors: list[Any]) -> tuple[list[list[int]], float]:
        ids = self.tokenizer(prompt, return_tensors="pt").input_ids
        # The prompt is read once for the batch, and is no part of the decoding time.
        with torch.no_grad():
            cache = self.model.base_model(ids[:, :-1], use_cache=True).cache
        cache.batch_repeat_interleave(rows)
        ids = ids.repeat(rows, 1)
        torch.manual_seed(seed)
        start = time.process_time()
        output = self.model.generate(
            ids,
            attention_mask=torch.ones_like(ids),
            cache=cache,
            do_sample=True,
            temperature=0.8,
            top_k=50,
            max_new_tokens=BUDGET,
            eos_token_id=self.ends,
            pad_token_id=self.tokenizer.eos_token_id,
            logits_processor=processors,
        )
        return output[:, ids.shape[1] :].tolist(), time.process_time() - start

    def _judge(self, task: Task, row: list[int]) -> dict[str, Any]:
        end = next((index for index, token in enumerate(row) if token in self.ends), None)
        text = self.tokenizer.decode(row[:end], clean_up_tokenization_spaces=False)
        return {
            "text": text,
            "finished": end is not None,
            "well_typed": end is not None and task.is_well_typed(text),
            "used_budget": end is None or end + 1 == BUDGET,
        }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=100)
    parser.add_argument("--languages", nargs="+", choices=list(TASKS), default=list(TASKS))
    parser.add_argument("--constraints", nargs="+", choices=CONSTRAINTS, default=CONSTRAINTS)
    parser.add_argument("--programs", help="a file for every program, as JSON lines")
    arguments = parser.parse_args()
    if arguments.generations < 1:
        parser.error("--generations must be at least 1")
    torch.set_num_threads(1)
    experiment, programs, has_failed = Experiment(), [], False
    print("| language | constraint | finished | and well typed | used the whole budget | CPU time | our share |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    for language in arguments.languages:
        for constraint in arguments.constraints:
            run = experiment.run(TASKS[language], constraint, arguments.generations)
            counts = " | ".join(str(run.count(quality)) for quality in ("finished", "well_typed", "used_budget"))
            share = f"{run.our_seconds / run.seconds:.1%}" if run.our_seconds else "-"
            print(f"| {language} | {constraint} | {counts} | {run.seconds:.0f} s | {share} |", flush=True)
            programs += [{"language": language, "constraint": constraint, **program} for program in run.programs]
            has_failed |= constraint == "types" and run.count("well_typed") < arguments.generations
    if arguments.programs:
        with open(arguments.programs, "w", encoding="utf-8") as file:
            file.writelines(json.dumps(program) + "\n" for program in programs)
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
