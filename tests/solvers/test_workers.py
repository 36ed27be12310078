import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import time

import numpy as np
import pytest

import syphsim
from syphsim import ComputationError, InputError, Workers
from syphsim.solvers.workers import await_remote, connect
from tests.support import DATA, ROOT, SIR, model, scenario, write


def _samples(workers):
    return syphsim.sensitivity("testing", samples=40_000, seed=3, workers=workers).samples


def test_one_seed_gives_the_same_numbers_on_any_number_of_workers():
    assert _samples(Workers(1)).equals(_samples(Workers(3)))


def _individually(workers, count):
    loaded = model(["A -> B: k*A"], {"A": 1, "B": 0}, (), {"k": 1}, "1/k")  # a varied horizon needs individual runs
    values = {"k": np.linspace(1, 2, count)}
    return syphsim.sweep(loaded, values, measures=["final:A"], curves=False, workers=workers).table


@pytest.mark.slow
def test_individual_runs_give_the_same_numbers_in_other_processes():
    assert _individually(Workers(1), 260).equals(_individually(Workers(2, processes=True), 260))


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def _process(*words, folder=None):
    process = subprocess.Popen([sys.executable, "-m", *words], cwd=folder, stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_a_cluster_through_a_killed_worker_another_version_and_a_dead_scheduler(caplog):
    distributed = pytest.importorskip("distributed")
    port, quiet = str(_free_port()), ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    address, expected, killed = f"tcp://127.0.0.1:{port}", _samples(Workers(1)), []
    worker = ("distributed.cli.dask_worker", address, "--no-nanny", "--nthreads", "2", "--local-directory", ".", *quiet)
    with (
        _process("distributed.cli.dask_scheduler", "--port", port, *quiet) as scheduler,
        _process(*worker) as survivor,
        _process(*worker) as victim,
    ):
        with distributed.Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)

        def kill_one_midway(_, done, total):
            if 0 < done < total / 2 and not killed:
                victim.kill()
                killed.append(victim.wait())

        assert _samples(Workers(scheduler=address, progress=kill_one_midway)).equals(expected)
        chance = scenario(SIR + "solver: {method: ssa, runs: 70}")
        assert syphsim.run(chance, workers=Workers(scheduler=address)).stochastic.runs.equals(
            syphsim.run(chance).stochastic.runs
        )
        assert len(killed) == 1
        school = DATA / "posteriors/boarding_school.yaml"
        here, there = (
            syphsim.fit(school, bayes=True, workers=each) for each in (Workers(), Workers(scheduler=address))
        )
        assert there.draws.equals(here.draws)
        stiff = {"psi": np.geomspace(1, 1e7, 100)}
        here, there = (
            syphsim.sweep("testing", stiff, workers=each) for each in (Workers(), Workers(scheduler=address))
        )
        assert there.table.equals(here.table)
        assert _individually(Workers(scheduler=address), 24).equals(_individually(Workers(1), 24))

        other = shutil.copytree(ROOT / "syphsim", "other/syphsim", ignore=shutil.ignore_patterns("__pycache__"))
        write(f"{other}/version.py", "__version__ = '1.0.0'")
        survivor.kill()
        with _process(*worker, folder="other"):
            with distributed.Client(address, timeout=60) as client:
                while survivor.poll() is None or set(client.run(os.getcwd).values()) != {os.path.abspath("other")}:
                    time.sleep(0.2)
            with pytest.raises(ComputationError, match=r"worker at tcp.* has syphsim 1\.0\.0"):
                _samples(Workers(scheduler=address))
            caplog.clear()
            with pytest.raises(ComputationError, match="stopped answering"):
                _kill_once_connected(address, scheduler)
            assert not caplog.records


def _kill_once_connected(address, scheduler):
    with connect(address) as client:
        future = client.submit(time.sleep, 60)
        scheduler.kill()
        await_remote(client, future, lambda: None)


def test_an_unreachable_scheduler_is_an_input_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("syphsim.solvers.workers._CONNECT_TIMEOUT", 0.5)
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        _samples(Workers(scheduler=f"tcp://127.0.0.1:{_free_port()}"))


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        _samples(Workers(scheduler="tcp://127.0.0.1:1"))


@pytest.mark.slow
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
