"""What SGLang runs at each start. It changes nothing unless the server is given `--grammar-backend aufbau`."""

from collections.abc import Callable
from typing import Any


def register() -> None:
    from sglang.srt.plugins.hook_registry import HookRegistry, HookType
    from sglang.srt.server_args import add_grammar_backend_choices

    add_grammar_backend_choices(["aufbau"])
    HookRegistry.register("sglang.srt.constrained.grammar_manager.GrammarManager.__init__", _create, HookType.AROUND)


def _create(create_manager: Callable[..., None], manager: Any, *arguments: Any, **options: Any) -> None:
    scheduler = arguments[0] if arguments else options.get("scheduler")
    if getattr(getattr(scheduler, "server_args", None), "grammar_backend", None) != "aufbau":
        return create_manager(manager, *arguments, **options)
    from .sglang import _install

    return _install(create_manager, manager, scheduler)
