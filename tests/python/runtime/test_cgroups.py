import os

import pytest

from disredu.runtime import cgroups
from disredu.runtime.memory import available_bytes
from disredu.runtime.ranks import Ranks

VERSION_2 = "0::/job/step\n"
VERSION_1 = "5:cpuset:/other\n4:memory:/job/step\n3:cpu,cpuacct:/job/step\n0::/\n"
NO_LIMIT = 9223372036854771712


@pytest.fixture
def mount(tmp_path_factory, monkeypatch):
    def fill(memberships, files):
        root = tmp_path_factory.mktemp("cgroup")
        for name, text in (files | {"own": memberships}).items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(str(text))
        monkeypatch.setattr(cgroups, "_MEMBERSHIPS", root / "own")
        monkeypatch.setattr(cgroups, "_HIERARCHIES", root)
        cgroups.core_quota.cache_clear()

    yield fill
    cgroups.core_quota.cache_clear()


MEMORY = {
    "nearly full": (VERSION_2, {"job/step/memory.max": 9000, "job/step/memory.current": 8700}, 300),
    "overfull": (VERSION_2, {"job/memory.high": 9000, "job/memory.current": 9100}, 0),
    "full of cached files": (
        VERSION_2,
        {
            "job/step/memory.max": "max",
            "job/memory.max": 9000,
            "job/memory.current": 9000,
            "job/memory.stat": "anon 2000\nfile 7000\nshmem 1000\n"
            "active_file 2000\ninactive_file 4000\n",
        },
        6000,
    ),
    "version 1": (
        VERSION_1,
        {
            "memory/job/step/memory.limit_in_bytes": NO_LIMIT,
            "memory/job/memory.limit_in_bytes": 9000,
            "memory/job/memory.usage_in_bytes": 6000,
            "memory/job/memory.stat": "inactive_file 1\ntotal_inactive_file 3000\n",
            "memory/other/memory.limit_in_bytes": 3,
        },
        6000,
    ),
    "in a container": (VERSION_1, {"memory/memory.limit_in_bytes": 9000}, 9000),
}


@pytest.mark.ranks(1, 3)
@pytest.mark.parametrize("case", MEMORY)
def test_ranks_share_what_their_group_has_left(comm, mount, case):
    memberships, files, left = MEMORY[case]
    mount(memberships, files)
    assert available_bytes(Ranks(comm)) == left // comm.size


def version_1_quota(group, allowed):
    return {f"cpu/{group}/cpu.cfs_quota_us": allowed, f"cpu/{group}/cpu.cfs_period_us": 50000}


@pytest.mark.parametrize(
    ("memberships", "files", "cores"),
    [
        (VERSION_2, {"job/step/cpu.max": "max 100000", "job/cpu.max": "350000 100000"}, 3),
        (VERSION_2, {"job/step/cpu.max": "20000 100000", "job/cpu.max": "400000 100000"}, 1),
        (VERSION_2, {"cpu.max": "6400000 100000"}, 8),
        (VERSION_1, version_1_quota("job/step", -1) | version_1_quota("job", 100000), 2),
        (VERSION_1, version_1_quota(".", -1) | version_1_quota("other", 100000), 8),
    ],
)
def test_a_quota_limits_the_cores(mount, monkeypatch, memberships, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: set(range(8)))
    mount(memberships, files)
    assert cgroups.usable_cores() == cores


def test_there_is_no_limit_without_control_groups(mount, monkeypatch, tmp_path):
    mount(VERSION_2, {})
    monkeypatch.setattr(cgroups, "_MEMBERSHIPS", tmp_path / "absent")
    assert (cgroups.memory_left(), cgroups.core_quota()) == (None, None)
