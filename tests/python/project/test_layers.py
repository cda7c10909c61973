"""The core's folders use only those of earlier layers. import-linter does this for Python."""

import re
from collections import Counter

LAYERS = [
    "base",
    "comm",
    "graph",
    "io generate items",
    "reduce partition",
    "construct component",
    "search bound",
    "exact sift",
    "portfolio",
    "solve",
    "model spread",
    "bindings",
]
HEIGHTS = {folder: height for height, line in enumerate(LAYERS) for folder in line.split()}


def breaches(root):
    for file in sorted(root.glob("*/**/*.[ch]pp")):
        own = file.relative_to(root).parts[0]
        for used in re.findall(r'(?m)^\s*#\s*include\s*("[^"/]*|<mpi\.h)', file.read_text()):
            folder = used[1:]
            is_below = HEIGHTS.get(folder, len(LAYERS)) < HEIGHTS[own]
            if not (own == "comm" if folder == "mpi.h" else is_below or folder == own):
                yield f"{file.relative_to(root)} uses {folder}"


def test_the_core_keeps_its_layers(pytestconfig):
    root = pytestconfig.rootpath / "cpp"
    assert {path.name for path in root.iterdir() if path.is_dir()} == set(HEIGHTS)
    assert list(breaches(root)) == []


def test_no_two_headers_define_one_name(pytestconfig):
    """The linker would silently give both classes the inline functions of one."""
    headers = "".join(file.read_text() for file in pytestconfig.rootpath.glob("cpp/**/*.hpp"))
    names = Counter(re.findall(r"(?m)^(?:class|struct|enum class) (\w+) [^;\n]*\{", headers))
    assert "Csr" in names
    assert [name for name, count in names.items() if count > 1] == []


def test_a_breach_is_found(tmp_path):
    (tmp_path / "reduce/rules").mkdir(parents=True)
    used = ['"graph/csr.hpp"', '"solve/run.hpp"', '"partition/level.hpp"', '"../x.hpp"', "<mpi.h>"]
    (tmp_path / "reduce/rules/r.hpp").write_text("".join(f"#include {each}\n" for each in used))
    assert [line.split()[-1] for line in breaches(tmp_path)] == [
        "solve",
        "partition",
        "..",
        "mpi.h",
    ]
