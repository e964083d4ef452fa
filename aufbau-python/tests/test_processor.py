"""The logits processor under the real `generate`. The models are tiny and random, so the grammar does all the work."""

import aufbau
import pytest
import torch
import transformers
from aufbau.transformers import LogitsProcessor, vocabulary
from support import FUN, tiny_gpt2, type_of

BUDGET = 10
PROMPTS = ["A program:", "Here is one more program, after a longer prompt:"]
STRATEGIES = {
    "greedy": {},
    "sampling": {"do_sample": True, "num_return_sequences": 3},
    "beams": {"num_beams": 4, "num_return_sequences": 4},
    "sampled beams": {"num_beams": 3, "do_sample": True, "num_return_sequences": 2},
    "hostile processors": {"do_sample": True, "min_new_tokens": BUDGET, "no_repeat_ngram_size": 1},
}


@pytest.fixture(scope="module")
def generate(gpt2):
    # The row of logits is wider than the vocabulary, as in most models.
    model = tiny_gpt2(50304)

    def run(processor, prompts=PROMPTS, **settings):
        is_text = isinstance(prompts, list)
        inputs = gpt2(prompts, return_tensors="pt", padding=True) if is_text else {"input_ids": prompts}
        settings = {"max_new_tokens": BUDGET, "pad_token_id": gpt2.pad_token_id} | settings
        torch.manual_seed(0)
        output = model.generate(**inputs, logits_processor=[processor], **settings)
        return output[:, inputs["input_ids"].shape[1] :].tolist()

    return run


def programs(tokenizer, rows):
    """The text of each row, which must have ended."""
    return [tokenizer.decode(row[: row.index(tokenizer.eos_token_id)]) for row in rows]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_row_is_a_program(gpt2, generate, strategy):
    context = {"scale": "Float -> Bool"}
    rows = generate(LogitsProcessor(FUN, gpt2, BUDGET, context, expect="Bool"), **STRATEGIES[strategy])
    assert {type_of(program, context=context) for program in programs(gpt2, rows)} == {"Bool"}


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_each_prompt_may_hold_the_start_of_its_program(gpt2, generate, strategy):
    prefixes = ["let n: Int = 1; if n", "(1.5 *."]
    processor = LogitsProcessor(FUN, gpt2, BUDGET, prefix=prefixes)
    rests = programs(gpt2, generate(processor, [f"Write: {prefix}" for prefix in prefixes], **STRATEGIES[strategy]))
    for row, rest in enumerate(rests):
        type_of(prefixes[row * 2 // len(rests)] + rest)


def test_rows_finish_at_different_steps(gpt2, generate):
    grammar = aufbau.Grammar("%skip none\nStart ::= 'a' | 'b1c2d3'")
    rows = generate(LogitsProcessor(grammar, gpt2, prefix=["a", "b"]), do_sample=True)
    assert programs(gpt2, rows) == ["", "1c2d3"]


@pytest.mark.parametrize("length_penalty", [0.0, 1.0, 2.0])
def test_there_may_be_more_beams_than_programs(gpt2, generate, length_penalty):
    processor = LogitsProcessor(aufbau.Grammar("%skip none\nStart ::= 'a' | 'b'"), gpt2)
    rows = generate(processor, num_beams=5, length_penalty=length_penalty, early_stopping="never")
    assert set(programs(gpt2, rows)) <= {"a", "b"}


def test_an_encoder_decoder_model(pretrained):
    tokenizer = pretrained("google-t5/t5-small")
    torch.manual_seed(0)
    config = transformers.T5Config(d_model=8, d_kv=8, d_ff=8, num_layers=1, num_heads=1, decoder_start_token_id=0)
    model = transformers.T5ForConditionalGeneration(config).eval()
    processor = LogitsProcessor(FUN, tokenizer, BUDGET, expect="Float")
    inputs = tokenizer(PROMPTS, return_tensors="pt", padding=True)
    for _ in range(2):
        output = model.generate(**inputs, logits_processor=[processor], max_new_tokens=BUDGET, num_beams=2)
        assert {type_of(program) for program in programs(tokenizer, output[:, 1:].tolist())} == {"Float"}


def test_a_second_call_starts_anew(gpt2, generate):
    processor = LogitsProcessor(FUN, gpt2, BUDGET)
    first = generate(processor, PROMPTS[:1])
    conversation = [PROMPTS[0] + programs(gpt2, first)[0] + "\nAnd another:"]
    for prompts in (conversation, PROMPTS[:1], PROMPTS[:1], PROMPTS):
        assert generate(processor, prompts) == generate(LogitsProcessor(FUN, gpt2, BUDGET), prompts)


@pytest.mark.parametrize("kept", [1, BUDGET])
def test_a_prompt_that_could_be_a_step_of_the_last_call_starts_a_new_program(gpt2, generate, kept):
    processor = LogitsProcessor(FUN, gpt2, BUDGET)
    (row,) = generate(processor, PROMPTS[:1], min_new_tokens=3)
    prompt = torch.tensor([gpt2.encode(PROMPTS[0]) + row[:kept]])
    assert generate(processor, prompt) == generate(LogitsProcessor(FUN, gpt2, BUDGET), prompt)


def test_in_a_loop_by_hand_such_a_prompt_needs_a_reset():
    processor = LogitsProcessor(aufbau.Grammar("S ::= /a+/"), aufbau.Vocabulary([b"a", b""], [1]))
    for ids in ([1], [1, 0], [1, 0, 0]):
        processor(torch.tensor([ids]), torch.zeros(1, 2))
    for ids in ([1, 0], [1, 0, 0, 1]):
        with pytest.raises(aufbau.AufbauError, match=r"reset\(\)"):
            processor(torch.tensor([ids]), torch.zeros(1, 2))
    processor.reset()
    assert processor(torch.tensor([[1, 0]]), torch.zeros(1, 2)).tolist() == [[0, -torch.inf]]


def test_end_tokens_must_stop_generate(gpt2, generate):
    (newline,) = gpt2.encode("\n")
    processor = LogitsProcessor(FUN, gpt2, BUDGET - 2, end_tokens=[newline])
    for row in generate(processor, eos_token_id=newline):
        type_of(gpt2.decode(row[: row.index(newline)]))
    with pytest.raises(aufbau.AufbauError, match="eos_token_id"):
        generate(processor)


@pytest.mark.parametrize("dtype", [torch.float32, torch.float16, torch.bfloat16])
def test_scores_of_any_precision_get_the_same_mask_and_are_not_changed(gpt2, dtype):
    scores = torch.ones(1, 50400, dtype=dtype)
    masked = LogitsProcessor(aufbau.Grammar("%skip none\nStart ::= 'to'"), gpt2)(torch.tensor([[0]]), scores)
    assert set(gpt2.convert_ids_to_tokens(masked[0].isfinite().nonzero()[:, 0].tolist())) == {"t", "to"}
    assert (masked.dtype, masked.max(), scores.min()) == (dtype, 1, 1)


def test_misuse_is_a_clear_error(gpt2, generate):
    with pytest.raises(aufbau.BudgetError):
        LogitsProcessor(FUN, gpt2, 1)
    with pytest.raises(aufbau.ProgramError):
        LogitsProcessor(FUN, gpt2, prefix="1 + true ")
    with pytest.raises(ValueError, match="3 prefixes"):
        generate(LogitsProcessor(FUN, gpt2, prefix=["1", "2", "3"]))
    with pytest.raises(aufbau.VocabularyError, match="scores 100 tokens"):
        LogitsProcessor(FUN, gpt2)(torch.tensor([[0]]), torch.zeros(1, 100))
    with pytest.raises(aufbau.VocabularyError, match="str is not"):
        LogitsProcessor(FUN, "gpt2")


def test_a_dead_end_is_an_error_and_not_a_row_of_infinities():
    grammar = aufbau.Grammar("%skip none\nStart ::= /a|bc/")
    processor = LogitsProcessor(grammar, aufbau.Vocabulary([b"a", b"xc", b""], [2]), prefix="b", level="syntax")
    with pytest.raises(aufbau.NoProgramError, match="no token can follow 'b'"):
        processor(torch.tensor([[0]]), torch.zeros(1, 3))


def test_a_vocabulary_is_kept_until_its_tokenizer_changes():
    tokenizer = transformers.AutoTokenizer.from_pretrained("distilbert/distilgpt2")
    before = vocabulary(tokenizer)
    assert vocabulary(tokenizer) is before
    tokenizer.add_tokens(["<tool>"])
    assert len(vocabulary(tokenizer)) == len(before) + 1
