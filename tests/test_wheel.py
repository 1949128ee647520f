"""A wheel that is built from the sdist and installed outside the checkout, as a user's first run finds it."""

import os
import re
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from agppa_kernels.runtime.target import X86_LEVELS, target
from support.command import environment, run_agppa
from support.long_solve import obey_permissions

ROOT = Path(__file__).parents[1]
HEAVY = {"numba", "llvmlite", "scipy", "rich"}
pytestmark = pytest.mark.xdist_group("wheel")


def build(kind, source, folder):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", kind, "-d", folder], cwd=source, check=True)
    return next(folder.glob("*.whl" if kind == "wheel" else "*.tar.gz"))


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("build")
    with tarfile.open(build("sdist", ROOT, folder)) as sdist:
        sdist.extractall(folder, filter="data")
    return build("wheel", next(folder.glob("agppa-*/")), folder)


@pytest.fixture(scope="module")
def site(wheel):
    """Read-only, as in a container or a shared install."""
    folder = wheel.parent / "site"
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder, wheel], check=True)
    for path in (folder, *folder.rglob("*")):
        path.chmod(0o555)
    return folder


@pytest.fixture
def installed(site, tmp_path, monkeypatch):
    """The variables of a new user, whose home, cache and temporary folder are one empty folder."""
    monkeypatch.chdir(tmp_path)
    os.mkdir("home")
    folders = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "TMPDIR"), tmp_path / "home")
    return folders | {"PYTHONPATH": site, "AGPPA_CACHE_DIR": None}


def test_the_tag_names_this_python_and_platform(wheel):
    version = f"cp{sys.version_info.major}{sys.version_info.minor}"
    assert re.fullmatch(rf"agppa-[\d.]+-{version}-{version}t?-(?!any)\w+\.whl", wheel.name)


@pytest.mark.parametrize("home_mode", [0o755, 0o555], ids=["empty home", "read-only home"])
@pytest.mark.parametrize(("model", "method"), [("b.mps", "interior"), ("b.lp", "interior"), ("c.mps", "approx")])
def test_a_first_solve_compiles_nothing_and_imports_nothing_heavy(installed, site, model, method, home_mode):
    if method == "interior":
        run_agppa("convert", ROOT / "examples" / "bakery.mps", model)
    else:
        run_agppa("generate", "covering", "--rows", 1000, "--columns", 20_000, "--density", 0.01, "-o", model)
    os.chmod("home", home_mode)
    command = [sys.executable, "-v", site / "bin" / "agppa", "solve", model, "-o", "x.json", "--verbose"]
    settings = {"env": environment(**installed), "preexec_fn": obey_permissions}
    told = subprocess.run(command, capture_output=True, text=True, check=True, **settings).stderr
    assert re.search(rf"methods .*{method}", told) and "compiling kernels" not in told
    assert f"{site}/agppa_kernels/sparse.py" in told and f"{ROOT}/kernels/agppa_kernels" not in told
    assert not HEAVY & set(re.findall(r"(?m)^import '(\w+)", told))
    assert os.listdir("home") == []


@pytest.mark.skipif("avx2" not in X86_LEVELS.get(target().cpu, ()), reason="the wheel's code does not need AVX2")
def test_a_cpu_without_avx2_is_told_so_once_and_compiles_its_own_code(installed):
    variables, model = installed | {"AGPPA_DISABLE_CPU_FEATURES": "avx2"}, ROOT / "examples" / "bakery.mps"
    first, second = (run_agppa("solve", model, env=variables, preexec_fn=obey_permissions) for _ in range(2))
    assert first.stderr.count("CPU features that this machine lacks (avx2)") == 1 and "[#####]" in first.stderr
    assert "compiling" not in second.stderr and "lacks" not in second.stderr
    assert first.stdout == second.stdout and "objective  1196.333333" in second.stderr
    assert {path.parent.suffix for path in Path("home").rglob("*.kernel")} == {".x86-64-v2"}
