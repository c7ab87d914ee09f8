import os
from pathlib import Path

import polars as pl
import pytest
from hypothesis import settings

from flows.cli import main
from tests.making import QUICK

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# As in a refresh: the streaming engine is slower to start a small query.
pl.Config.set_engine_affinity("in-memory")


@pytest.fixture(scope="session")
def shared():
    """The folder of real yearbook files and IPCC workbook results, which cannot be shipped."""
    folder = os.environ.get("WASTEGAS_REFERENCE_DIR")
    if not folder:
        pytest.skip("WASTEGAS_REFERENCE_DIR is unset, so the real files are not at hand")
    return (Path(__file__).parents[1] / folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def own_prefect_home(tmp_path_factory):
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """Every test starts in an empty folder, away from the developer's own warehouse."""
    monkeypatch.chdir(tmp_path)
    for name in ("WASTEGAS_WAREHOUSE", "WASTEGAS_CONFIG", "WASTEGAS_HOME", "WASTEGAS_LANG"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def cli(capsys):
    """Run a command in this process. Gives its standard output, or with fails=True its message."""

    def run(*arguments, fails=False):
        capsys.readouterr()
        try:
            main([str(argument) for argument in arguments])
            code = 0
        except SystemExit as stop:
            code = stop.code or 0
        out, err = capsys.readouterr()
        assert (code != 0) == fails, out + err
        return err if fails else out

    return run


@pytest.fixture
def refresh(cli):
    """A direct refresh of the given files alone, without intervals or a report."""
    return lambda *arguments, **how: cli("refresh", *QUICK, "--no-starter", *arguments, **how)
