"""Two ways to run a command in a process of its own."""

import multiprocessing
import os
import subprocess
import sys
from contextlib import ExitStack
from tempfile import TemporaryFile

from dep2tag.cli.main import main


def started(arguments, **options):
    """In a new interpreter, with its own hash seed and nothing imported."""
    command = [sys.executable, "-m", "dep2tag", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", **options)


def forked(arguments, input="", cwd="."):
    """In a copy of this process, which spares it a second of imports and of loading kernels."""
    if sys.platform != "linux":
        return started(arguments, input=input, cwd=cwd)
    with ExitStack() as stack:
        streams = [stack.enter_context(TemporaryFile("w+", encoding="utf-8")) for _ in range(3)]
        streams[0].write(input)
        streams[0].seek(0)
        child = multiprocessing.get_context("fork").Process(target=_main, args=(arguments, streams, cwd))
        child.start()
        child.join()
        for stream in streams:
            stream.seek(0)
        return subprocess.CompletedProcess(arguments, child.exitcode, streams[1].read(), streams[2].read())


def _main(arguments, streams, cwd):
    for number, stream in enumerate(streams):
        os.dup2(stream.fileno(), number)
    sys.stdin, sys.stdout, sys.stderr = (os.fdopen(number, mode) for number, mode in enumerate("rww"))
    sys.argv = ["dep2tag", *arguments]
    os.chdir(cwd)
    main()
