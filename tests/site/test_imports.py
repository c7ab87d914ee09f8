import subprocess
import sys

from tests.making import BEIJING, series, write_figures


def test_neither_a_refresh_nor_a_prediction_imports_scipy(site_file):
    """It is slow to import, and only `fit` and `el_fadel` need it."""
    write_figures("a.csv", series(BEIJING, "msw_landfilled", {2019: 3e6, 2020: 2e6}))
    code = f"""import sys; from flows.cli import main
main(["refresh", "a.csv", "--direct", "--no-starter", "--set", "uncertainty.draws=100"])
main(["predict", "{site_file}"])
sys.exit("scipy" in sys.modules)"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
