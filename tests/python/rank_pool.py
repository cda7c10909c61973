"""Runs tests on MPI jobs that stay up between tests, one job for each rank count.

Each rank is a pytest session that waits on a local socket for the id of a test.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from multiprocessing.connection import Connection, wait
from pathlib import Path

import pytest

from disredu.runtime.launch import find_mpiexec, launch_environment

ADDRESS_VARIABLE = "DISREDU_TEST_DISPATCHER"
SHARED_FOLDER = pytest.StashKey[Path]()
DEFAULT_TIMEOUT_SECONDS = 120
# After one rank has failed, the others may be waiting for it in a collective call.
GRACE_SECONDS = 3


class RankCounts:
    def pytest_generate_tests(self, metafunc):
        if "comm" in metafunc.fixturenames:
            mark = metafunc.definition.get_closest_marker("ranks")
            counts = mark.args if mark else [1]
            metafunc.parametrize("comm", counts, indirect=True, ids="np{}".format)


class Worker(RankCounts):
    def __init__(self, address):
        self.address = address
        self.reports = []
        self.folder = None

    def pytest_collection(self):
        return True

    def pytest_runtest_logreport(self, report):
        self.reports.append(report)

    def collect(self, session, file):
        """Import only the files that are asked for, since each import costs on every rank."""
        # The fixtures of conftest.py belong to the folder's node, so that must be made only once.
        if self.folder is not None:
            inner = pytest.Dir.from_parent(self.folder, path=Path(file).parent)
            return session.genitems(pytest.Module.from_parent(inner, path=Path(file)))
        items = session.perform_collect([file])
        self.folder = items[0].getparent(pytest.Module).parent.parent
        return items

    def pytest_runtestloop(self, session):
        from disredu.runtime.mpi import MPI

        rank = MPI.COMM_WORLD.rank
        link = socket.socket(socket.AF_UNIX)
        link.connect(self.address)
        dispatcher = Connection(link.detach())
        items = {}
        while request := dispatcher.recv():
            test_id, file, folder = request
            if test_id not in items:
                items |= {item.nodeid: item for item in self.collect(session, file)}
            item = items[test_id]
            item.stash[SHARED_FOLDER] = folder
            self.reports.clear()
            item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
            report = next((each for each in self.reports if not each.passed), self.reports[0])
            failure = f"on rank {rank}:\n{report.longreprtext}"
            dispatcher.send((report.outcome, failure if report.failed else report.longrepr))
        return True


class Job:
    def __init__(self, ranks, root):
        self.folder = Path(tempfile.mkdtemp())
        self.is_healthy = True
        self.log = self.folder / "log"
        address = str(self.folder / "socket")
        command = [sys.executable, "-m", "pytest", "-qq", "-p", "no:cacheprovider"]
        with socket.create_server(address, family=socket.AF_UNIX) as server:
            with self.log.open("w") as log:
                self.process = subprocess.Popen(
                    [find_mpiexec(), "-n", str(ranks), *command, os.path.dirname(__file__)],
                    env=launch_environment(ranks) | {ADDRESS_VARIABLE: address},
                    cwd=root,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                )
            server.settimeout(DEFAULT_TIMEOUT_SECONDS)
            try:
                self.workers = [Connection(server.accept()[0].detach()) for _ in range(ranks)]
            except TimeoutError:
                self.process.terminate()
                pytest.exit(f"{ranks} ranks did not start:\n{self.log.read_text()}", returncode=1)

    def run(self, item, timeout):
        """Return the outcome, and what pytest shows for it."""
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        for worker in self.workers:
            worker.send((item.nodeid, str(item.path), folder))
        deadline = time.monotonic() + timeout
        waiting, answers = list(self.workers), []
        while waiting and (ready := wait(waiting, deadline - time.monotonic())):
            for worker in ready:
                waiting.remove(worker)
                try:
                    answers.append(worker.recv())
                except (EOFError, ConnectionError):
                    self.is_healthy = False
                    time.sleep(1)  # The launcher is still writing why.
                    answers.append(("failed", f"a rank died:\n{self.log.read_text()[-4000:]}"))
                if answers[-1][0] == "failed":
                    deadline = min(deadline, time.monotonic() + GRACE_SECONDS)
        if waiting:
            answers.append(("failed", f"{len(waiting)} ranks still ran after {timeout} s"))
        # Ranks that all failed are still in step. After a mixed outcome, messages may be astray.
        self.is_healthy = self.is_healthy and not waiting and len({a[0] for a in answers}) == 1
        return min(answers, key=lambda answer: ["failed", "skipped", "passed"].index(answer[0]))

    def close(self, *, healthy):
        if healthy:
            for worker in self.workers:
                worker.send(None)
        else:
            self.process.terminate()
        try:
            self.process.wait(30)
        finally:
            self.process.kill()
            shutil.rmtree(self.folder, ignore_errors=True)


class Dispatcher(RankCounts):
    def __init__(self):
        self.jobs = {}

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(self, item):
        if "comm" not in getattr(item, "fixturenames", ()):
            return None
        ranks = item.callspec.params["comm"]
        mark = item.get_closest_marker("ranks")
        timeout = (mark.kwargs if mark else {}).get("timeout", DEFAULT_TIMEOUT_SECONDS)
        item.ihook.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
        if ranks not in self.jobs:
            self.jobs[ranks] = Job(ranks, item.config.invocation_params.dir)
        started = time.monotonic()
        outcome, details = self.jobs[ranks].run(item, timeout)
        seconds = time.monotonic() - started
        if not self.jobs[ranks].is_healthy:
            self.jobs.pop(ranks).close(healthy=False)
        for phase in (outcome, details, "call"), ("passed", None, "teardown"):
            report = pytest.TestReport(item.nodeid, item.location, {}, *phase, duration=seconds)
            item.ihook.pytest_runtest_logreport(report=report)
            seconds = 0
        item.ihook.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
        return True

    # pytest keeps fixtures that the next test shares, but that test may run on a job instead.
    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(self, items):
        items.sort(key=lambda item: "comm" not in getattr(item, "fixturenames", ()))

    def pytest_sessionfinish(self, exitstatus):
        for job in self.jobs.values():
            job.close(healthy=exitstatus != pytest.ExitCode.INTERRUPTED)
