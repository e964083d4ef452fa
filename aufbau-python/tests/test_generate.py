"""The options of `generate`, one by one, and the pipelines around it."""

import copy
import pickle

import aufbau
import pytest
import torch
import transformers
from aufbau.transformers import LogitsProcessor
from support import FUN, tiny_gpt2, type_of

BUDGET = 12
PROMPT = "1 + 2 + 1 + 2 + let x = 1 + 2"
SAMPLE = {"do_sample": True}
WORKING = [
    {"min_length": 40},
    {"use_cache": False},
    {"cache_implementation": "static"},
    {"prefill_chunk_size": 4},
    {"num_beams": 3, "early_stopping": True, "length_penalty": 0.0},
    SAMPLE | {"temperature": 2.0, "top_k": 3, "top_p": 0.5},
    SAMPLE | {"min_p": 0.5, "typical_p": 0.2},
    SAMPLE | {"top_h": 0.4},
    SAMPLE | {"epsilon_cutoff": 0.1, "eta_cutoff": 0.1},
    {"repetition_penalty": 3.0, "encoder_repetition_penalty": 3.0},
    {"no_repeat_ngram_size": 1, "encoder_no_repeat_ngram_size": 1},
    {"bad_words_ids": [[token] for token in range(15, 25)], "sequence_bias": [[[0], 100.0]]},
    {"suppress_tokens": list(range(50257))},
    {"begin_suppress_tokens": list(range(50257))},
    {"prefix_allowed_tokens_fn": lambda row, ids: [0]},
    {"renormalize_logits": True, "remove_invalid_values": True},
    {"forced_eos_token_id": 50256, "forced_bos_token_id": 0},
    {"exponential_decay_length_penalty": (1, 2.0)},
    {"guidance_scale": 2.0},
    {"watermarking_config": transformers.WatermarkingConfig()},
    {"watermarking_config": transformers.SynthIDTextWatermarkingConfig(2, [1, 2])} | SAMPLE,
    {"prompt_lookup_num_tokens": 4},
    {"prompt_lookup_num_tokens": 4} | SAMPLE,
]


@pytest.fixture(scope="module")
def model():
    return tiny_gpt2(50257)


@pytest.fixture(scope="module")
def generate(gpt2, model):
    def run(processor, prompt=PROMPT, **settings):
        torch.manual_seed(0)
        ids = gpt2(prompt, return_tensors="pt").input_ids if isinstance(prompt, str) else prompt
        settings = {"max_new_tokens": BUDGET, "pad_token_id": gpt2.pad_token_id} | settings
        return model.generate(ids, logits_processor=[processor], **settings)

    return run


def assert_is_program(gpt2, processor, output):
    (program,) = processor.programs(output)
    assert program.is_finished
    assert gpt2.decode(output[0]) == PROMPT + program.text + gpt2.eos_token
    type_of(program.text)


@pytest.mark.parametrize("settings", WORKING, ids=lambda settings: ",".join(settings))
def test_an_option_leaves_a_program(gpt2, generate, settings):
    processor = LogitsProcessor(FUN, gpt2, BUDGET)
    assert_is_program(gpt2, processor, generate(processor, **settings))


@pytest.mark.parametrize("seed", range(3))
def test_drafts_change_nothing_in_greedy_decoding(gpt2, generate, seed):
    processor, assistant = LogitsProcessor(FUN, gpt2, BUDGET), tiny_gpt2(50257, seed)
    assistant.generation_config.update(num_assistant_tokens=4, assistant_confidence_threshold=0)
    plain = generate(processor).tolist()
    assert generate(processor, assistant_model=assistant).tolist() == plain
    assert generate(processor, prompt_lookup_num_tokens=2 + seed).tolist() == plain
    assert_is_program(gpt2, processor, generate(processor, assistant_model=assistant, do_sample=True))


def test_an_assistant_may_have_another_tokenizer(gpt2, pretrained, generate):
    other, processor = pretrained("FacebookAI/roberta-base"), LogitsProcessor(FUN, gpt2, BUDGET)
    drafted = generate(processor, assistant_model=tiny_gpt2(len(other)), tokenizer=gpt2, assistant_tokenizer=other)
    assert drafted.tolist() == generate(processor).tolist()


def test_the_caller_can_tell_that_a_program_was_cut_short(gpt2, generate):
    processor = LogitsProcessor(aufbau.Grammar("%skip none\nS ::= 'a1b2c3'"), gpt2)
    stops = [{"stop_strings": ["b"], "tokenizer": gpt2}, {"max_new_tokens": 3}, {"max_time": 0.0}]
    for settings, text in zip(stops, ["a1b", "a1b", "a"], strict=True):
        (program,) = processor.programs(generate(processor, **settings))
        assert (program.text, program.is_finished) == (text, False)
    with pytest.warns(UserWarning, match="max_new_tokens, 3, is less"):
        generate(LogitsProcessor(FUN, gpt2, BUDGET), max_new_tokens=3)
    with pytest.raises(ValueError, match="none of the prompts"):
        processor.programs([[1, 2, 3]])


def test_an_output_that_ran_out_of_tokens_goes_on(gpt2, generate):
    processor = LogitsProcessor(aufbau.Grammar("%skip none\nS ::= 'a1b2c3'"), gpt2)
    output = generate(processor, generate(processor, max_new_tokens=3))
    assert gpt2.decode(output[0]) == PROMPT + "a1b2c3" + gpt2.eos_token


def test_a_prompt_that_holds_the_last_answer_gets_a_new_one(gpt2, generate):
    processor = LogitsProcessor(aufbau.Grammar("S ::= 'a' '1'"), gpt2, 3)
    first = generate(processor)
    assert first[0, -1] == gpt2.eos_token_id
    prompt = torch.cat([first[:, :-1], torch.tensor([gpt2.encode("\n")])], dim=1)
    assert processor.programs(generate(processor, prompt))[0].text.replace(" ", "") == "a1"


def test_a_pipeline_over_prompts_that_extend_each_other(gpt2, model):
    pipeline, processor = transformers.pipeline("text-generation", model, tokenizer=gpt2), LogitsProcessor(FUN, gpt2, 8)
    settings = {"logits_processor": [processor], "max_new_tokens": 8, "return_full_text": False}
    for (answer,) in pipeline(["Write a program", "Write a program:"], **settings):
        type_of(answer["generated_text"])


def test_the_checked_text_can_be_had_from_a_pipeline(pretrained):
    tokenizer = pretrained("google-t5/t5-small")
    model = tiny_gpt2(len(tokenizer))
    model.generation_config.update(eos_token_id=tokenizer.eos_token_id)
    processor = LogitsProcessor(aufbau.Grammar("S ::= 'return' 'url' ';'"), tokenizer, 8, prefix="return")
    pipeline = transformers.pipeline("text-generation", model, tokenizer=tokenizer)
    answers = pipeline("Plan: return", logits_processor=[processor], max_new_tokens=8, return_tensors=True)
    (program,) = processor.programs(answer["generated_token_ids"] for answer in answers)
    assert program.is_finished
    assert program.text.replace(";", " ").split() == ["return", "url"]


def test_other_tokens_at_which_generate_stops_are_never_written(gpt2, generate):
    processor = LogitsProcessor(FUN, gpt2, BUDGET)
    usual = generate(processor)[0, len(gpt2.encode(PROMPT)) :].tolist()
    assert len(usual) > 1
    assert_is_program(gpt2, processor, generate(processor, eos_token_id=[50256, usual[0]]))
    with pytest.raises(aufbau.NoProgramError, match="eos_token_id"):
        generate(LogitsProcessor(aufbau.Grammar("S ::= '7'"), gpt2, BUDGET), eos_token_id=[50256, *gpt2.encode("7")])


def test_token_healing_is_refused_only_with_a_prefix(gpt2, generate):
    settings = {"token_healing": True, "tokenizer": gpt2}
    with pytest.raises(aufbau.AufbauError, match="token_healing"):
        generate(LogitsProcessor(aufbau.Grammar.example("json"), gpt2, prefix='["a", "b"'), '["a", "b"', **settings)
    processor = LogitsProcessor(FUN, gpt2, BUDGET)
    type_of(processor.programs(generate(processor, **settings))[0].text)


@pytest.mark.parametrize("beams", [1, 2])
def test_a_forced_first_token_passes_before_the_program(pretrained, beams):
    tokenizer = pretrained("FacebookAI/roberta-base")
    sizes = {"d_model": 8, "encoder_ffn_dim": 8, "decoder_ffn_dim": 8, "encoder_layers": 1, "decoder_layers": 1}
    config = transformers.BartConfig(encoder_attention_heads=1, decoder_attention_heads=1, **sizes)
    model, processor = transformers.BartForConditionalGeneration(config).eval(), LogitsProcessor(FUN, tokenizer, 6)
    settings = {"logits_processor": [processor], "max_new_tokens": 6, "forced_bos_token_id": 0, "num_beams": beams}
    output = model.generate(**tokenizer("A program", return_tensors="pt"), **settings)
    (program,) = processor.programs(output)
    assert (output[0, 1], program.is_finished) == (0, True)
    assert tokenizer.decode(output[0], skip_special_tokens=True, clean_up_tokenization_spaces=False) == program.text


def test_a_prompt_may_be_embeddings(gpt2, model):
    processor, ids = LogitsProcessor(FUN, gpt2, BUDGET), gpt2(PROMPT, return_tensors="pt").input_ids
    embeddings = model.get_input_embeddings()(ids)
    output = model.generate(inputs_embeds=embeddings, logits_processor=[processor], max_new_tokens=BUDGET)
    type_of(gpt2.decode(output[0, :-1]))


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))], ids=["deep", "pickle"])
def test_a_processor_can_be_copied(gpt2, generate, clone):
    processor = LogitsProcessor(FUN, gpt2, BUDGET, {"n": "Int"}, expect="Int")
    assert generate(processor).tolist() == generate(clone(processor)).tolist()


class Traffic(torch.overrides.TorchFunctionMode):
    """The sizes of the tensors that are read into Python, or moved between devices."""

    def __init__(self):
        super().__init__()
        self.read, self.moved = [], []

    def __torch_function__(self, function, types, arguments=(), keywords=None):
        name = getattr(function, "__name__", "")
        if name in ("tolist", "numpy", "cpu", "to"):
            (self.moved if name == "to" else self.read).append(arguments[0].nbytes)
        return function(*arguments, **(keywords or {}))


def test_only_new_tokens_and_packed_masks_cross_to_a_device(gpt2):
    processor, ids = LogitsProcessor(FUN, gpt2), torch.zeros(4, 1000, dtype=torch.long)
    with Traffic() as traffic:
        for token in gpt2.encode("1 + 2 + 3"):
            assert processor(ids, torch.zeros(4, 50304, device="meta")).is_meta
            ids = torch.cat([ids, torch.full((4, 1), token)], dim=1)
    assert max(traffic.read) == 4 * 8
    assert set(traffic.moved) == {4 * 4 * 1571}


def test_the_caller_can_tell_spare_beams_from_programs(gpt2, generate):
    processor = LogitsProcessor(aufbau.Grammar("%skip none\nS ::= 'a' | 'b'"), gpt2)
    output = generate(processor, num_beams=5, num_return_sequences=5)
    programs = processor.programs(output)
    assert {program.text for program in programs if program.is_finished} == {"a", "b"}
    for row, program in zip(output, programs, strict=True):
        assert not program.is_finished or gpt2.decode(row, skip_special_tokens=True) == PROMPT + program.text
