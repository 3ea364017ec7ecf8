"""A real Dask scheduler and workers, as processes on the loopback interface."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

REPOSITORY = Path(__file__).parents[1]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Loopback:
    def __init__(self, folder):
        self.folder = folder
        self.processes = []
        contact = folder / "scheduler.json"
        self.scheduler = self._start("dask_scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def start_workers(self, count):
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", self.folder]
        workers = [self._start("dask_worker", self.address, *options) for _ in range(count)]
        wait_until(lambda: all("Registered to" in worker.log.read_text() for worker in workers))
        return workers

    def _start(self, module, *arguments):
        log = self.folder / f"{len(self.processes)}.log"
        with log.open("w") as stream:
            process = subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.{module}", *map(str, arguments), *LOCAL],
                stdout=stream,
                stderr=stream,
                cwd=self.folder,
                env=os.environ | {"PYTHONPATH": str(REPOSITORY)},  # for the functions below
            )
        process.log = log
        self.processes.append(process)
        return process

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            process.wait()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class CountingState:
    """Counts how often it was unpickled in this process."""

    arrivals = 0

    def __init__(self, offset):
        self.offset = offset

    def __setstate__(self, state):
        CountingState.arrivals += 1
        self.__dict__.update(state)


def slow_sum(state, batch):
    time.sleep(0.03)
    return state.offset + sum(batch), os.getpid(), CountingState.arrivals


def refuse(state, batch):
    from dep2tag.errors import Dep2tagError

    raise Dep2tagError("is odd", "input.conllu", batch)
