import importlib
import signal
import socket
import sys

import pytest

from dep2tag import cluster
from dep2tag.errors import Dep2tagError
from dep2tag.workers import Workers
from tests.loopback import CountingState, Loopback, refuse, slow_sum


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 2.0)


def sums(address, batches):
    return Workers(scheduler=address).map(slow_sum, CountingState(100), batches)


def test_results_keep_their_order_when_workers_die_and_join(tmp_path):
    taken, results = [], []

    def batches():
        for number in range(90):
            taken.append(number)
            yield [number, number]

    with Loopback(tmp_path) as loopback:
        victim, survivor = loopback.start_workers(2)
        for result in sums(loopback.address, batches()):
            results.append(result)
            assert len(taken) - len(results) <= 6
            if len(results) == 20:
                victim.kill()
                (late,) = loopback.start_workers(1)
        with pytest.raises(Dep2tagError, match="input.conllu:7: is odd"):
            list(Workers(scheduler=loopback.address).map(refuse, None, [7]))
    totals, processes, arrivals = zip(*results, strict=True)
    assert list(totals) == [100 + 2 * number for number in range(90)]
    assert set(processes) == {victim.pid, survivor.pid, late.pid}
    assert set(arrivals) == {1}


def test_a_scheduler_without_workers_or_that_freezes_is_named(tmp_path, impatient):
    with Loopback(tmp_path) as loopback:
        with pytest.raises(Dep2tagError, match="has no workers"):
            list(sums(loopback.address, [[1]]))
        loopback.start_workers(1)
        with pytest.raises(Dep2tagError, match="does not answer"):
            for _ in sums(loopback.address, [[1]] * 50):
                loopback.scheduler.send_signal(signal.SIGSTOP)


@pytest.mark.parametrize("listening", [False, True])
def test_a_port_without_a_scheduler_is_named(impatient, listening):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        with pytest.raises(Dep2tagError, match="does not answer"):
            list(sums(f"tcp://127.0.0.1:{ours.getsockname()[1]}", [[1]]))


def test_a_malformed_address_is_named():
    with pytest.raises(Dep2tagError, match="not a scheduler's address"):
        list(sums("tcp://127.0.0.1:port", [[1]]))


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "dep2tag.cluster")
    with pytest.raises(Dep2tagError, match=r"\.\[cluster\]"):
        importlib.import_module("dep2tag.cluster")
