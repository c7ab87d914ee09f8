"""The terminal, the environment and the network that a run finds itself in."""

import os
import shutil
import ssl
import subprocess
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from pathlib import Path

import pytest
from pandera.config import ValidationDepth, config_context

from schemas.errors import WastegasError
from schemas.settings.inputs import DownloadSettings
from schemas.table import from_rows, validate
from schemas.tables.evidence import Findings
from tests.flow.test_refresh import table
from tests.services import BIN, free_port, loopback
from wastegas.yearbook.download import download


def fetch(address):
    return download(address, "it", DownloadSettings())


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr("wastegas.yearbook.download.time.sleep", taken.append)
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    return taken


def test_a_download_waits_as_long_as_it_is_asked(pauses):
    date = format_datetime(datetime.now(UTC) + timedelta(seconds=100), usegmt=True)
    answers = [(429, b"", ("Retry-After", "7")), (503, b"", ("Retry-After", date)), (200, b"x")]
    with loopback(lambda _: answers.pop(0)) as address:
        assert fetch(address) == b"x"
        answers.append((429, b"", ("Retry-After", "3600")))
        with pytest.raises(WastegasError, match="a wait of 60 minutes"):
            fetch(address)
    assert pauses == [7, pytest.approx(90, abs=10)]


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_a_bad_certificate_is_not_tried_again(pauses):
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=x -keyout k -out c"
    subprocess.run(make.split(), check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain("c", "k")
    with loopback(lambda _: (200, b"x"), tls) as address, pytest.raises(WastegasError, match="not trusted"):
        fetch(address)
    assert pauses == []


@pytest.mark.parametrize("scheme", ["http", "socks5", "socks4"])
def test_a_download_from_loopback_passes_any_proxy_by(pauses, monkeypatch, scheme):
    monkeypatch.setenv("ALL_PROXY", f"{scheme}://127.0.0.1:{free_port()}")
    with loopback(lambda _: (200, b"x")) as address:
        assert fetch(address) == b"x"


@pytest.mark.parametrize("scheme", ["socks5", "socks4"])
def test_a_socks_proxy_that_cannot_be_used_is_a_message(pauses, monkeypatch, scheme):
    monkeypatch.setattr("wastegas.yearbook.download.is_loopback", lambda _host: False)
    monkeypatch.setenv("ALL_PROXY", f"{scheme}://me:secret@127.0.0.1:{free_port()}")
    with pytest.raises(WastegasError, match=r"proxy|connection failed") as raised:
        fetch(f"http://127.0.0.1:{free_port()}/w.csv")
    assert "secret" not in str(raised.value)


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such file names")
def test_escape_codes_do_not_reach_the_terminal(refresh, cli):
    name = "\x1b[2J\x9b.csv"
    shown = refresh(table(name, "北京,2016,\x1b]0;x\x07"), fails=True) + cli("inspect", name, fails=True)
    shown += refresh(table(name, "北京,2016,4"), table("b.csv", "天津,2016,4")) + cli("inspect", name)
    shown += cli("sources") + cli("sources", "--format", "json") + cli("withdraw", name) + cli("diff", 1, 2)
    assert not set(shown) & set("\x1b\x07\x9b")


@pytest.mark.parametrize(
    "text", [f"a = {'[' * 2000}{']' * 2000}", f"{'a.' * 1500}a = 1"], ids=["lists", "keys"]
)
def test_deeply_nested_toml_is_refused_in_words(refresh, cli, text):
    Path("deep.toml").write_text(text)
    assert "nested more than" in refresh("--config", "deep.toml", fails=True)
    assert "nested more than" in cli("lca", "deep.toml", fails=True)


def test_a_long_table_is_refused_for_its_first_rows_only_if_most_are_bad(refresh, monkeypatch):
    monkeypatch.setattr("wastegas.yearbook.reader._LONG_ROWS", 50)
    monkeypatch.setattr("wastegas.yearbook.reader._OPENING_ROWS", 20)
    monkeypatch.setattr("wastegas.yearbook.reader._GLANCE_ROWS", 10)
    years = range(1950, 2020)
    message = refresh(table("w.csv", *(f"北京,{year},x{year}" for year in years)), fails=True)
    assert 'C2: "x1950"' in message
    assert "A21: the rows from here on were not read" in message
    assert "C71" in refresh(table("w.csv", *(f"北京,{y},{'x' * (y % 3 == 0)}1" for y in years)), fails=True)


def test_the_users_choice_of_encoding_holds():
    done = subprocess.run(
        [BIN / "wastegas", "sql", "SELECT 1", "--warehouse", "北京.duckdb"],
        env=os.environ | {"PYTHONIOENCODING": "gbk"},
        capture_output=True,
    )
    assert "北京".encode("gbk") in done.stderr


@pytest.mark.parametrize(
    "switch", [{"validation_depth": ValidationDepth.SCHEMA_ONLY}, {"validation_enabled": False}]
)
def test_panderas_own_switches_leave_our_checks_on(switch):
    with config_context(**switch), pytest.raises(WastegasError, match="severity"):
        validate(Findings, from_rows(Findings, [{"severity": "grave", "rule": "r", "message": "m"}]))
