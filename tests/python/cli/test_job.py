"""The command as a whole: launching, exit statuses, signals, and ranks that die."""

import json
import os
import pty
import select
import shlex
import signal
import sys
from contextlib import suppress

import pytest

import disredu
from commands import (
    DISREDU_RUN,
    TIMEOUT_SECONDS,
    children,
    error_lines,
    finish,
    is_running,
    mpiexec,
    run,
    started,
    wait_until,
)

HARD_GRAPH = ["--generate", "gnm;n=4000;m=20000"]
ENDLESS = [*HARD_GRAPH, "-a", "auto", "--time-limit", "10000", "-o", "best"]
SAVING = [*ENDLESS, "--checkpoint-interval", "0.05"]


def patched(change):
    """Return the command, with some Python run before it."""
    script = f"import sys\nfrom disredu.cli import main\n{change}\nsys.exit(main())"
    return [sys.executable, "-c", script]


def saved_weight(folder):
    checked = run([*DISREDU_RUN, *HARD_GRAPH, "--verify", "best", "--json", "-"], cwd=folder)
    verdict = json.loads(checked.stdout)
    assert (checked.returncode, verdict["maximal"]) == (0, True)
    return verdict["weight"]


@pytest.mark.parametrize("flag", ["--help", "--version", "--nonsense"])
def test_help_and_usage_errors_load_neither_mpi_nor_numpy(flag):
    finished = run([*patched("sys.modules['mpi4py'] = sys.modules['numpy'] = None"), flag])
    assert finished.returncode == (2 if flag == "--nonsense" else 0)
    assert "Traceback" not in finished.stderr


def test_a_plain_run_needs_no_optional_library():
    absent = ["scipy", "networkx", "pandas", "matplotlib", "pymetis"]
    command = [*patched(f"sys.modules.update(dict.fromkeys({absent}))"), "--example"]
    assert run(command).returncode == 0
    refused = run([*command, "--plot", os.devnull])
    assert (refused.returncode, "needs matplotlib" in refused.stderr) == (2, True)


def test_the_version_is_printed_once_under_a_launcher():
    printed = run(mpiexec(2, *DISREDU_RUN, "--version")).stdout
    assert printed == f"disredu {disredu.__version__}\n"


def test_ranks_starts_more_ranks_than_there_are_cores():
    ranks = min(os.cpu_count(), 16) + 1
    # As a user would, with none of the settings that the other tests pass to Open MPI.
    bare = "import os\n[os.environ.pop(k) for k in list(os.environ) if k[:5] in 'OMPI_ PRTE_']"
    finished = run([*patched(bare), "--example", "--ranks", ranks, "--json", "-"])
    assert (finished.returncode, json.loads(finished.stdout)["ranks"]) == (0, ranks)


@pytest.mark.parametrize("way", ["alone", "--ranks", "mpiexec"])
def test_a_malformed_file_gives_one_error_and_status_two(tmp_path, way):
    (tmp_path / "bad.graph").write_text("2 1\n3\n1\n")
    command = [*DISREDU_RUN, tmp_path / "bad.graph"]
    ways = {"alone": command, "--ranks": [*command, "--ranks", 3], "mpiexec": mpiexec(3, *command)}
    finished = run(ways[way])
    (line,) = error_lines(finished)
    assert (finished.returncode, finished.stdout) == (2, "")
    assert "line 2" in line
    assert way == "mpiexec" or finished.stderr == line + "\n"


def test_a_rank_that_fails_alone_ends_the_job():
    change = """
import disredu.cli.job, disredu.cli.run
disredu.cli.job.PATIENCE_SECONDS = float("inf")
load = disredu.cli.run._load
disredu.cli.run._load = lambda comm, *rest: 1 / 0 if comm.rank == 1 else load(comm, *rest)
"""
    finished = run(mpiexec(2, *patched(change), "--example"))
    assert finished.returncode == 1
    assert error_lines(finished) == ["disredu-run: error: ZeroDivisionError: division by zero"]


def test_a_rank_that_fails_within_a_step_aborts_the_job():
    change = """
import disredu.cli.job, disredu.cli.run
disredu.cli.job.PATIENCE_SECONDS = 0.2
disredu.cli.run._load = lambda comm, *rest: comm._step(lambda: comm.mpi.bcast(1 / comm.rank))
"""
    finished = run(mpiexec(2, *patched(change), "--example"))
    assert finished.returncode == 1
    assert error_lines(finished) == [
        "disredu-run: error on rank 0: ZeroDivisionError: division by zero"
    ]


def test_a_foreign_launcher_is_named():
    # What MPICH's and Open MPI's launchers tell a process that they cannot connect to the others.
    vendor = run([sys.executable, "-c", "from mpi4py import MPI; print(MPI.get_vendor())"]).stdout
    foreign = {"PMI_SIZE" if "Open MPI" in vendor else "OMPI_COMM_WORLD_SIZE": "4"}
    finished = run([*DISREDU_RUN, "--example"], env=foreign)
    (line,) = error_lines(finished)
    assert (finished.returncode, finished.stdout) == (1, "")
    assert "the launcher started 4 processes, but it does not belong to" in line
    allowed = run([*DISREDU_RUN, "--example"], env=foreign | {"DISREDU_SEPARATE_RUNS": "1"})
    assert allowed.returncode == 0


def test_another_library_is_not_even_started_under_open_mpis_launcher():
    change = """
import disredu.runtime.mpi, types
mpich = types.SimpleNamespace(get_vendor=lambda: ("MPICH", (4, 3, 0)))
disredu.runtime.mpi._import_mpi = lambda: mpich
"""
    finished = run([*patched(change), "--example"], env={"OMPI_COMM_WORLD_SIZE": "4"})
    (line,) = error_lines(finished)
    assert (finished.returncode, "does not belong to MPICH 4.3.0" in line) == (1, True)


@pytest.mark.parametrize(
    ("stand_in", "start"),
    [
        ("raise ImportError('libmpich.so.12: cannot open shared object file')", ""),
        ("def mpi_is_running(): return False", "import mpi4py.MPI"),
    ],
)
def test_an_extension_built_for_another_mpi_is_named(tmp_path, stand_in, start):
    (tmp_path / "_core.py").write_text(stand_in)
    change = f"import disredu\ndisredu.__path__ = [{str(tmp_path)!r}, *disredu.__path__]"
    finished = run([*patched(f"{start}\n{change}"), "--example"])
    (line,) = error_lines(finished)
    assert finished.returncode == 1
    assert "built for another MPI library" in line
    assert "reinstall" in line


@pytest.mark.parametrize(
    ("number", "way"),
    [
        (signal.SIGINT, "alone"),
        (signal.SIGTERM, "alone"),
        (signal.SIGINT, "--ranks"),
        (signal.SIGTERM, "--ranks"),
        (signal.SIGUSR1, "mpiexec"),
    ],
)
def test_a_signal_ends_the_search_with_its_best_solution(tmp_path, number, way):
    command = [*DISREDU_RUN, *ENDLESS, "--json", "-"]
    ways = {"alone": command, "--ranks": [*command, "--ranks", 2], "mpiexec": mpiexec(2, *command)}
    with started(ways[way], cwd=tmp_path) as process:
        assert "vertices left" in process.stderr.readline()
        process.send_signal(number)
        finished = finish(process)
    report = json.loads(finished.stdout)
    assert (finished.returncode, report["stopped"]) == (0, True)
    assert saved_weight(tmp_path) == report["weight"]


def test_a_killed_rank_ends_the_job_and_another_rank_count_resumes(tmp_path):
    with started([*DISREDU_RUN, *SAVING, "--ranks", 2], cwd=tmp_path) as process:
        wait_until((tmp_path / "best").exists)
        ranks = ranks_under(process.pid)
        os.kill(ranks[-1], signal.SIGKILL)
        finished = finish(process)
    assert finished.returncode == 1
    assert "killed" in error_lines(finished)[-1]
    wait_until(lambda: not any(map(is_running, ranks)))
    resume = [*DISREDU_RUN, *HARD_GRAPH, "-a", "GS", "--initial", "best", "--json", "-"]
    assert json.loads(run(resume, cwd=tmp_path).stdout)["weight"] >= saved_weight(tmp_path)


def test_no_rank_outlives_a_killed_command(tmp_path):
    with started([*DISREDU_RUN, *SAVING, "--ranks", 2], cwd=tmp_path) as process:
        wait_until((tmp_path / "best").exists)
        ranks = ranks_under(process.pid)
        process.kill()
        assert len(ranks) == 2
        wait_until(lambda: not any(map(is_running, ranks)))


def ranks_under(pid):
    below = children(pid)
    return [rank for child in below for rank in ranks_under(child)] if below else [pid]


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_terminal_gets_one_line_that_rewrites_itself(tmp_path, ranks):
    screen, terminal = pty.openpty()
    command = [*DISREDU_RUN, *ENDLESS, "--ranks", ranks]
    shown = b""
    with started(command, stderr=terminal, env={"TERM": "xterm"}, cwd=tmp_path) as process:
        os.close(terminal)
        while shown.count(b"vertices left") < 2:
            assert select.select([screen], [], [], TIMEOUT_SECONDS)[0]
            shown += os.read(screen, 4096)
        before_stopping = shown
        process.terminate()
        finished = finish(process)
    with suppress(OSError):
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert finished.returncode == 0
    assert b"\n" not in before_stopping
    assert b"\r\x1b[K" in shown.rpartition(b"vertices left")[2]


def test_a_full_log_does_not_cost_the_solution(tmp_path):
    command = [*DISREDU_RUN, *HARD_GRAPH, "-a", "auto", "--search-budget", 1000, "-v"]
    logged = run([*command, "--json", "-"])
    with open("/dev/full", "w") as full:
        run([*command, "-o", "best"], stderr=full, cwd=tmp_path)
    assert saved_weight(tmp_path) == json.loads(logged.stdout)["weight"]
    assert logged.stderr.splitlines()[0].lstrip()[0].isdigit()


def in_shell(folder, script, ranks):
    """Runs bash, in which `solve` is the command on the example."""
    command = shlex.join([*DISREDU_RUN, "--example", "-a", "GS", "-q", "--ranks", str(ranks)])
    return run(["bash", "-ec", f'solve() {{ {command} "$@"; }}\n{script}'], cwd=folder)


@pytest.mark.parametrize("ranks", [1, 2])
def test_outputs_continue_the_logs_that_the_shell_has_opened(tmp_path, ranks):
    script = """
    solve -o best --kernel kernel.parhip
    ln -s /dev/stdout link.parhip
    echo old > err
    exec > out 2>> err 3> third
    for n in 1 2 3; do echo before >&$n; done
    solve -o /dev/fd/3 --json /dev/stderr --kernel link.parhip --trace >(cat > piped)
    wait $!
    solve -o out
    for n in 1 2 3; do echo after >&$n; done
    """
    assert in_shell(tmp_path, script, ranks).returncode == 0
    files = {path.name: path.read_bytes() for path in tmp_path.glob("[!l]*")}
    assert files["piped"].startswith(b"disredu trace")
    assert files["third"] == b"before\n" + files["best"] + b"after\n"
    assert files["out"] == b"before\n" + files["kernel.parhip"] + files["best"] + b"after\n"
    report = files["err"].removeprefix(b"old\nbefore\n").removesuffix(b"after\n")
    assert json.loads(report)["size"] == files["best"].count(b"1")


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("words", ["/dev/fd/3 3>&-", "/dev/fd/5 5< kept"])
def test_a_descriptor_that_the_command_may_not_write_is_refused(tmp_path, ranks, words):
    (tmp_path / "kept").write_text("old")
    finished = in_shell(tmp_path, f"solve -o {words}", ranks)
    assert (finished.returncode, "not open for writing" in finished.stderr) == (2, True)
    assert (tmp_path / "kept").read_text() == "old"
