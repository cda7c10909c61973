import numpy as np
import pytest

from disredu import Config, InputError, Solver
from disredu.cli.arguments import parse
from disredu.runtime.mpi import core
from disredu.solving.config import SETTINGS

TOML = """\
# Für den Nachtlauf
algorithm = "rnps"
time-limit = 3
rules = ["heavy_vertex", "degree_one"]
regroup = false
"""
EXPECTED = Config(algorithm="RnPS", time_limit=3.0, rules="degree_one,heavy_vertex", regroup=False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "run.toml").write_text(TOML, encoding=encoding, newline=newline)
    assert Config.from_toml(tmp_path / "run.toml") == EXPECTED


def test_no_break_spaces_count_as_spaces(tmp_path):
    (tmp_path / "run.toml").write_text(TOML.replace(" ", "\xa0"), encoding="utf-8")
    assert Config.from_toml(tmp_path / "run.toml") == EXPECTED


def test_flags_name_the_same_settings():
    words = "g -a RNPS --time-limit 3 --rules degree_one,heavy_vertex --no-regroup"
    assert Config().updated(parse(words.split()).settings) == EXPECTED
    assert parse(["g"]).settings == {}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_limt = 3", "unknown setting 'time_limt'; did you mean 'time_limit'"),
        ("algorithm = 'RnP'", "unknown algorithm 'RnP'; did you mean 'RnP[AS]'"),
        ("seed = 1.5", "seed must be a whole number, not 1.5"),
        ("seed = true", "seed must be a whole number"),
        ("seed = -1", "seed must be at least 0"),
        (f"seed = {2**64}", "seed must be at most"),
        ("time_limit = nan", "time_limit must be a number, not nan"),
        ("time_limit = '10s'", "time_limit must be a number, not '10s'"),
        ("regroup = 'no'", "regroup must be true or false"),
        ("rules = 3", "rules must be a name or a list of names"),
        ("time_limit = 1\ntime-limit = 2", "time_limit is set twice"),
        ("algorithm = 'GS'\nasynchronous = true", "GS is always synchronous"),
        ("seed = 1\nalgorithm = GS", "not valid TOML.*line 2"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, text, message):
    (tmp_path / "run.toml").write_text(text)
    with pytest.raises(InputError, match=f"run.toml.*{message}"):
        Config.from_toml(tmp_path / "run.toml")


def test_numpy_scalars_are_plain_values():
    config = Config(seed=np.uint8(3), time_limit=np.float32(2), partition=np.True_)
    assert [type(each) for each in (config.seed, config.time_limit, config.partition)] == [
        int,
        float,
        bool,
    ]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rules": "degree_1"}, "did you mean 'degree_one'"),
        ({"subproblem_size": 33}, "subproblem_size must be at most 32"),
        ({"buffer_bytes": 2**31}, "buffer_bytes must be at most"),
        ({"sead": 1}, "did you mean 'seed'"),
        ({"config": "RnPA"}, "pass settings by name"),
    ],
)
def test_the_solver_checks_its_settings_at_once(comm, settings, message):
    with pytest.raises(InputError, match=message):
        Solver(comm, **settings)


def test_the_manual_lists_every_setting(pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "python.md").read_text()
    assert [name for name in SETTINGS if f"| `{name}` |" not in page] == []


def test_the_core_takes_just_the_values_that_the_settings_allow(comm):
    limits = dict(core.solve.SETTING_LIMITS)
    assert set(limits) - set(SETTINGS) == {"method", "core_quota"}
    for name, setting in SETTINGS.items():
        assert limits.get(name) in (None, (), (setting.least, setting.most)), name
