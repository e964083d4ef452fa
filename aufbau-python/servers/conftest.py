"""Real servers on loopback, on the CPU. `.ci/servers` installs them."""

import json
import os
import signal
import socket
import subprocess
import time
import urllib.error
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

CHAT_MODEL = "HuggingFaceTB/SmolLM2-135M-Instruct"
PATIENCE = 900
LOCAL = {"GLOO_SOCKET_IFNAME": "lo", "DO_NOT_TRACK": "1", "CUDA_VISIBLE_DEVICES": "", "OMP_NUM_THREADS": "1"}
VLLM = {
    "VLLM_HOST_IP": "127.0.0.1",
    "VLLM_NO_USAGE_STATS": "1",
    "VLLM_TARGET_DEVICE": "cpu",
    "VLLM_CPU_KVCACHE_SPACE": "1",
    "VLLM_CPU_OMP_THREADS_BIND": "nobind",
    "TRITON_INTERPRET": "1",
}
SGLANG = {
    "SGLANG_USE_CPU_ENGINE": "1",
    "SGLANG_HOST_IP": "127.0.0.1",
    "TORCHDYNAMO_DISABLE": "1",
    "PYTHONPATH": str(Path(__file__).parent / "sglang_on_cpu"),
}
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Server:
    def __init__(self, kind, model, port, log):
        self.kind, self.model, self.url, self.log = kind, model, f"http://127.0.0.1:{port}", log
        self.python = Path(os.environ["AUFBAU_SERVERS"]) / kind / "bin" / "python"

    def get(self, path):
        with DIRECT.open(self.url + path, timeout=PATIENCE) as response:
            return response.read().decode()

    def post(self, path, body):
        """The status, and the answer's text."""
        data = json.dumps({"model": self.model, **body}).encode()
        request = urllib.request.Request(self.url + path, data, {"Content-Type": "application/json"})
        try:
            with DIRECT.open(request, timeout=PATIENCE) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()

    def naming(self, constraint):
        """The members by which a request names a constraint."""
        text = constraint if isinstance(constraint, str) else json.dumps(constraint)
        return {"vllm_xargs": {"aufbau": text}} if self.kind == "vllm" else {"ebnf": text}

    def count(self, metric):
        return sum(float(line.split()[-1]) for line in self.get("/metrics").splitlines() if line.startswith(metric))


@contextmanager
def started(kind, model, arguments, settings, folder):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = Server(kind, model, port, folder / "server.log")
    command = [server.python, "-m", *arguments, "--host", "127.0.0.1", "--port", str(port), "--dtype", "float32"]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with server.log.open("w") as log:
        process = subprocess.Popen(
            command, env=environment | LOCAL | settings, stdout=log, stderr=log, start_new_session=True, cwd=folder
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while True:
            assert process.poll() is None, server.log.read_text()[-8000:]
            assert time.monotonic() < deadline, server.log.read_text()[-8000:]
            with suppress(OSError):
                server.get("/v1/models")
                break
            time.sleep(1)
        yield server
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def vllm(model, *more):
    flags = ["--logits-processors", "aufbau.vllm:LogitsProcessor", "--enforce-eager", "-cc", '{"custom_ops":["none"]}']
    sizes = ["--max-model-len", "128", "--max-num-seqs", "4"]
    return "vllm", model, ["vllm.entrypoints.cli.main", "serve", model, *flags, *sizes, *more], VLLM


def sglang(model):
    flags = "--grammar-backend aufbau --device cpu --attention-backend torch_native --disable-overlap-schedule"
    sizes = "--max-total-tokens 2048 --context-length 256 --skip-server-warmup"
    return "sglang", model, ["sglang.launch_server", "--model-path", model, *flags.split(), *sizes.split()], SGLANG


DRAFTS = '{"method": "ngram", "num_speculative_tokens": 3, "prompt_lookup_min": 1, "prompt_lookup_max": 3}'
SETUPS = {
    # There are too few blocks for a full batch, so requests are preempted.
    "vllm-preempting": vllm(CHAT_MODEL, "--block-size", "32", "--num-gpu-blocks-override", "6"),
    "vllm-drafting-on-two-workers": vllm("distilbert/distilgpt2", "-tp", "2", "--speculative-config", DRAFTS),
    "sglang": sglang(CHAT_MODEL),
}


@pytest.fixture(scope="session", params=SETUPS)
def server(request, tmp_path_factory):
    with started(*SETUPS[request.param], tmp_path_factory.mktemp(request.param)) as running:
        running.setup = request.param
        yield running
