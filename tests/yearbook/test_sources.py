import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from schemas.errors import PassingError, WastegasError
from schemas.settings.inputs import DownloadSettings, Hints, SourceEntry
from tests.yearbook.support import as_xlsx, read, zipped
from wastegas.yearbook import SourceFile, download, gather, hints_for, limits, read_table

TABLE = "地区,年份,填埋量(吨)\n河北,2017,5\n".encode()


def gathered(source, **settings):
    return gather(str(source), DownloadSettings(**settings))


def make(files):
    for name, data in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(data)


def test_a_folder_is_read_in_order_without_hidden_and_lock_files():
    make({f"in/{name}": TABLE for name in ("b.csv", "a/c.csv", "~$b.xlsx", ".DS_Store", "__MACOSX/b.csv")})
    files, skipped = gathered("in")
    assert [(file.name, file.data) for file in files] == [("a/c.csv", TABLE), ("b.csv", TABLE)]
    assert files[1].location == str(Path("in/b.csv").resolve())
    assert [note.split(":")[0] for note in skipped] == [".DS_Store", "__MACOSX", "~$b.xlsx"]


def test_a_pattern_is_expanded_but_a_name_with_brackets_is_a_name():
    make(dict.fromkeys(("prov_b.csv", "prov_a.csv", "nat[1].csv"), TABLE))
    assert [file.name for file in gathered("prov_*.csv")[0]] == ["prov_a.csv", "prov_b.csv"]
    assert [file.name for file in gathered("nat[1].csv")[0]] == ["nat[1].csv"]
    with pytest.raises(WastegasError, match=r'no such file or folder. Did you mean "prov_a.csv"'):
        gathered("prov-a.csv")


def test_zip_members_with_gbk_names_and_inner_zips_and_nothing_is_written(tmp_path):
    members = {"XXXX.xlsx": as_xlsx([[1]]), "in.zip": zipped({"../../out.csv": TABLE}), "__MACOSX/._a": b""}
    make({"年鉴.zip": zipped(members).replace(b"XXXX", "排水".encode("gbk"))})
    files, skipped = gathered("年鉴.zip")
    assert [file.name for file in files] == ["年鉴.zip/in.zip/../../out.csv", "年鉴.zip/排水.xlsx"]
    assert {file.archive for file in files} == {"年鉴.zip"}
    assert len(skipped) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["年鉴.zip"]


@pytest.mark.parametrize("data", [b"%PDF-1.4", b"Read me first.", "地区,2017年产值(亿元)\n河比,5".encode()])
def test_a_member_with_nothing_usable_is_passed_over(data):
    reading = read(data, archive="a.zip")
    assert reading.faults + reading.warnings == []
    assert "passed over" in reading.notes[0]


def test_a_damaged_member_or_one_that_lacks_a_fact_is_still_a_fault():
    assert "damaged" in read(as_xlsx([[1]])[:500], archive="a.zip").faults[0]
    assert "--unit" in read("地区,年份,填埋量|河北,2017,5", archive="a.zip").faults[0]


@pytest.mark.parametrize(
    ("limit", "data", "cause"),
    [
        ("MAX_FILE_MB", b"0" * 1_000_001, "larger than 1 MB"),
        (
            "MAX_UNPACKED_MB",
            zipped({"a": b"0" * 600_000, "b.zip": zipped({"b": b"0" * 600_000})}),
            "unpacks to more",
        ),
        ("MAX_MEMBERS", zipped({"a": b"", "b": b""}), "more than 1 files"),
        ("MAX_NESTING", zipped({"a.zip": zipped({"b": b""})}), "nested more than 1 deep"),
    ],
    ids=range(4),
)
def test_limits(monkeypatch, limit, data, cause):
    monkeypatch.setattr(limits, limit, 1)
    make({"big": data})
    with pytest.raises(WastegasError, match=cause):
        gathered("big")


def test_entries_match_the_end_of_a_path_and_beat_flags():
    entries = [
        SourceEntry(match="NAT_*.csv", region="全国", unit="万吨"),
        SourceEntry(match="old/nat_*.csv", unit="吨"),
        SourceEntry(match="book.zip", year=2020),
    ]

    def hints(location, archive=None):
        file = SourceFile(location.rpartition("/")[2], location, b"", archive)
        return hints_for(file, entries, Hints(unit="kg")).model_dump(exclude_defaults=True)

    assert hints("/data/nat_a.csv") == {"region": "全国", "unit": "万吨"}
    assert hints("/data/old/nat_a.csv") == {"region": "全国", "unit": "吨"}
    assert hints("/nat_tables/prov.csv") == {"unit": "kg"}
    assert hints("/book.zip/a.xls", "book.zip") == {"unit": "kg", "year": 2020}


@pytest.fixture
def server(monkeypatch):
    """Starts a loopback server that gives the answers in turn. Returns its address and the requests."""
    monkeypatch.setattr(download, "_FIRST_PAUSE_S", 0)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    started = []

    def start(*answers):
        requests = []

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                requests.append((self.path, self.headers["Authorization"]))
                status, headers, body = answers[min(len(requests), len(answers)) - 1]
                if status is None:
                    time.sleep(0.3)
                    return
                self.send_response(status)
                for header in headers.items():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_):
                pass

        started.append(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=started[-1].serve_forever, args=(0.01,), daemon=True).start()
        return f"http://127.0.0.1:{started[-1].server_port}", requests

    yield start
    for running in started:
        running.shutdown()
        running.server_close()


def test_a_download_is_retried_follows_its_own_host_and_keeps_no_credentials(server):
    address, requests = server((503, {}, b""), (302, {"Location": "/moved"}, b""), (200, {}, TABLE))
    (file,), _ = gathered(f"{address.replace('//', '//me:pw@')}/%E5%9E%83%E5%9C%BE.csv?id=7&token=abc")
    assert (file.name, file.data) == ("垃圾.csv", TABLE)
    assert file.location == f"{address}/%E5%9E%83%E5%9C%BE.csv?id=7&token=…"
    assert requests[2] == ("/moved", "Basic bWU6cHc=")


def test_a_redirect_to_another_server_is_not_followed(server):
    other, calls = server((200, {}, TABLE))
    address, _ = server((302, {"Location": f"{other}/t.csv"}, b""))
    with pytest.raises(WastegasError, match=f"redirects to another host, {other}/t.csv"):
        gathered(address)
    assert calls == []


@pytest.mark.parametrize(
    ("answer", "passing", "cause"),
    [
        ((404, {}, b""), False, "answered 404"),
        ((403, {}, b"<html>Blocked</html>"), False, "in a browser"),
        ((200, {}, b"0" * 2000), False, "larger than 0.001 MB"),
        ((500, {}, b""), True, "answered 500"),
        ((200, {"Content-Length": "500"}, TABLE), True, "connection failed"),
        ((None, {}, b""), True, "no answer within 0.1 s"),
    ],
    ids=range(6),
)
def test_only_passing_faults_are_retried(server, answer, passing, cause):
    address, requests = server(answer)
    with pytest.raises(WastegasError, match=cause) as caught:
        gathered(address, retries=1, timeout_s=0.1 if answer[0] is None else 10, max_mb=0.001)
    assert isinstance(caught.value, PassingError) == passing
    assert answer[0] is None or len(requests) == 1 + passing


def test_a_block_page_is_named(server):
    address, _ = server((200, {}, "<html><title>请稍候</title><script>check()</script></html>".encode()))
    with pytest.raises(WastegasError, match=r"t.xls: it is a web page \(请稍候\) with no table"):
        read_table(f"{address}/t.xls")
