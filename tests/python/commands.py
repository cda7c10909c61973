"""Starts the command, or a Python script, in processes of its own."""

import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from disredu.runtime.launch import find_mpiexec, launch_environment

DISREDU_RUN = [sys.executable, "-m", "disredu"]
TIMEOUT_SECONDS = 120


def mpiexec(ranks, *command):
    return [find_mpiexec(), "-n", ranks, *command]


@contextmanager
def started(command, env=None, **options):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    environment = launch_environment(8) | (env or {})
    with subprocess.Popen(
        list(map(str, command)), env=environment, text=True, **(pipes | options)
    ) as process:
        try:
            yield process
        finally:
            # Not kill(): a launcher needs the chance to end its ranks.
            process.terminate()
            try:
                process.wait(10)
            finally:
                process.kill()


def finish(process, timeout=TIMEOUT_SECONDS):
    output = process.communicate(timeout=timeout)
    return subprocess.CompletedProcess(process.args, process.returncode, *output)


def run(command, timeout=TIMEOUT_SECONDS, **options):
    with started(command, **options) as process:
        return finish(process, timeout)


def error_lines(finished):
    return [line for line in finished.stderr.splitlines() if line.startswith("disredu-run: error")]


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def children(pid):
    tasks = Path(f"/proc/{pid}/task").iterdir()
    return [int(word) for task in tasks for word in (task / "children").read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False
