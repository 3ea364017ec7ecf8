"""`dep2tag annotate` as a process, and the requests that its page makes. For tests and benchmarks."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlsplit

from benchmarks.common import ONE_THREAD


class Refused(Exception):
    """Its arguments are the status and the message."""


class Served:
    def __init__(self, *arguments: object) -> None:
        self._log = tempfile.TemporaryFile("w+", encoding="utf-8")  # noqa: SIM115
        command = [
            sys.executable,
            "-m",
            "dep2tag",
            "annotate",
            *map(str, arguments),
            "--no-browser",
            "-j",
            "1",
        ]
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=self._log, text=True, env=os.environ | ONE_THREAD
        )
        self.address = self.process.stdout.readline().strip()
        if not self.address:
            raise RuntimeError(self.log)
        self.port, self.path = urlsplit(self.address).port, urlsplit(self.address).path

    def __enter__(self) -> "Served":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        self.process.communicate()

    @property
    def log(self) -> str:
        self._log.seek(0)
        return self._log.read()

    @property
    def cpu_seconds(self) -> float:
        """So far, with the background processes."""
        import psutil

        server = psutil.Process(self.process.pid)
        return sum(sum(each.cpu_times()[:2]) for each in (server, *server.children()))

    def request(self, method: str, path: str, body: Any = None, **headers: str) -> tuple[int, bytes]:
        connection = HTTPConnection("127.0.0.1", self.port, timeout=300)
        try:
            connection.request(method, path, body, {name.replace("_", "-"): v for name, v in headers.items()})
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def ask(self, name: str, **message: object) -> Any:
        status, body = self.request("POST", f"{self.path}api/{name}", json.dumps(message))
        if status != 200:
            raise Refused(status, json.loads(body)["error"])
        return json.loads(body)

    def decide(self, opened: dict, state: str = "accepted", brackets: str = "", note: str = "") -> Any:
        start = opened["view"]["brackets"]
        about = {"number": opened["number"], "revision": opened["revision"], "start": start}
        return self.ask("decide", **about, brackets=brackets or start, state=state, note=note)

    def wait(self, condition: Callable[[dict], object], seconds: float = 600) -> dict:
        """The first status that meets the condition."""
        deadline = time.monotonic() + seconds
        while not condition(status := self.ask("status")):
            if status["faults"] or time.monotonic() > deadline:
                raise RuntimeError(f"{status}\n{self.log}")
            time.sleep(0.1)
        return status

    def rest(self) -> dict:
        """Wait until all is learnt and drafted."""
        return self.wait(lambda status: not status["activity"] and not status["is_behind"])
