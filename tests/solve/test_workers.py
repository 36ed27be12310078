import contextlib
import signal
import socket
import subprocess
import sys
import time

import numpy as np
import pytest

import syphsim
from syphsim import InputError, Workers
from tests.support import SIR, model, scenario, write


def _samples(workers):
    return syphsim.sensitivity("testing", samples=40_000, seed=3, workers=workers).samples


def test_one_seed_gives_the_same_numbers_on_any_number_of_workers():
    assert _samples(Workers(1)).equals(_samples(Workers(3)))


def test_stiff_members_give_the_same_numbers_in_other_processes():
    loaded = model(["A -> B: k*A"], {"A": 1, "B": 0}, (), {"k": 1}, "1/k")  # a varied horizon needs careful runs
    here, there = (
        syphsim.sweep(loaded, {"k": np.linspace(1, 2, 260)}, measures=["final:A"], curves=False, workers=workers).table
        for workers in (Workers(1), Workers(2, processes=True))
    )
    assert here.equals(there)


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def _process(*words):
    process = subprocess.Popen([sys.executable, "-m", *words], stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed():
    distributed = pytest.importorskip("distributed")
    port, quiet = str(_free_port()), ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    address, expected, killed = f"tcp://127.0.0.1:{port}", _samples(Workers(1)), []
    worker = ("distributed.cli.dask_worker", address, "--no-nanny", "--nthreads", "1", "--local-directory", ".", *quiet)
    with (
        _process("distributed.cli.dask_scheduler", "--port", port, *quiet),
        _process(*worker),
        _process(*worker) as victim,
    ):
        with distributed.Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)

        def kill_one_midway(_, done, total):
            if done == 2 < total:
                victim.kill()
                killed.append(victim.wait())

        assert _samples(Workers(scheduler=address, progress=kill_one_midway)).equals(expected)
        chance = scenario(SIR + "solver: {method: ssa, runs: 70}")
        assert syphsim.run(chance, workers=Workers(scheduler=address)).stochastic.runs.equals(
            syphsim.run(chance).stochastic.runs
        )
    assert len(killed) == 1


def test_an_unreachable_scheduler_is_an_input_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("syphsim.solve.workers._PATIENCE", 0.5)
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        _samples(Workers(scheduler=f"tcp://127.0.0.1:{_free_port()}"))


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        _samples(Workers(scheduler="tcp://127.0.0.1:1"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_long_work_cleanly(tmp_path):
    long = write("long.yaml", SIR.replace("990", "100000000") + "solver: {method: ssa, runs: 40}")
    earlier = write("out/summary.json", "earlier")
    words = [sys.executable, "-m", "syphsim", "run", long, "--out", "out", "--set", "horizon=300"]
    with subprocess.Popen(
        words, stderr=subprocess.PIPE, text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        time.sleep(4)
        process.send_signal(signal.SIGINT)
        message = process.communicate(timeout=60)[1]
    assert (process.returncode, "Interrupted" in message, "Traceback" in message) == (130, True, False)
    assert [path.read_text() for path in earlier.parent.iterdir()] == ["earlier"]
