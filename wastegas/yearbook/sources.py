"""From what the user names (a file, folder, pattern, zip or address) to the bytes of each file."""

import glob
import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from schemas.errors import WastegasError, did_you_mean
from schemas.settings.inputs import DownloadSettings
from schemas.wording import at, os_cause
from schemas.words import say
from wastegas.yearbook import limits
from wastegas.yearbook.formats import is_archive

_SECRET = re.compile(r"(?i)([^&=]*(?:token|key|secret|passw|pwd|sig|auth|credential|session)[^&=]*=)[^&]*")
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1


@dataclass(frozen=True)
class SourceFile:
    """One file. `name` is for messages; `archive` names the zip that it came out of."""

    name: str
    location: str
    data: bytes
    archive: str | None = None


def gather(source: str, download: DownloadSettings) -> tuple[list[SourceFile], list[str]]:
    """The files that `source` names, in a fixed order, and what was passed over."""
    skipped: list[str] = []
    if re.match("https?://", source, re.I):
        found = [_fetched(source, download)]
    else:
        found = [_loaded(path, name) for path, name in _paths(source, skipped)]
    return [member for file in found for member in _Unpacker(skipped).files(file)], skipped


def passed_over(name: str, why: str) -> str:
    return at(name, say("reading.file.passed_over", why=why))


def _fetched(address: str, settings: DownloadSettings) -> SourceFile:
    from wastegas.yearbook.download import download

    try:
        url = urlsplit(address)
    except ValueError:
        raise WastegasError(say("sources.web.no_address")) from None
    host = url.netloc.rpartition("@")[2]
    shown = url._replace(netloc=host, query=_SECRET.sub(r"\1…", url.query), fragment="").geturl()
    return SourceFile(
        unquote(PurePosixPath(url.path).name) or host, shown, download(address, shown, settings)
    )


def _paths(source: str, skipped: list[str]) -> Iterator[tuple[Path, str]]:
    path = Path(os.path.expanduser(source))  # noqa: PTH111 - Path.expanduser raises on "~$book.xlsx".
    if source and path.exists():
        matches = [path]
    else:
        # Path.glob takes no absolute pattern.
        matches = sorted(map(Path, glob.glob(str(path), recursive=True))) if source else []  # noqa: PTH207
    if not matches:
        beside = (other.name for other in path.parent.glob("*"))
        hint = did_you_mean(path.name, beside) or say("sources.path.check")
        raise WastegasError(at(source, say("sources.path.missing", hint=hint)))
    seen = set()
    for match in matches:
        for file in _walk(match, skipped) if match.is_dir() else [match]:
            name = file.relative_to(match).as_posix() if match.is_dir() else file.name
            if file != path and (reason := _why_skipped(name)):
                skipped.append(passed_over(_printable(name), reason))
            elif file not in seen:
                seen.add(file)
                yield file, name


def _walk(folder: Path, skipped: list[str]) -> Iterator[Path]:
    try:
        entries = sorted(folder.iterdir(), key=lambda entry: entry.name)
    except OSError as error:
        raise WastegasError(at(str(folder), say("sources.path.not_listed", detail=os_cause(error)))) from None
    for entry in entries:
        if not entry.is_dir():
            yield entry
        elif reason := say("sources.skipped.link") if entry.is_symlink() else _why_skipped(entry.name):
            skipped.append(passed_over(_printable(entry.name), reason))
        else:
            yield from _walk(entry, skipped)


def _why_skipped(name: str) -> str | None:
    parts = [part for part in PurePosixPath(name).parts if part != ".."]
    if any(part.startswith("~$") for part in parts):
        return say("sources.skipped.lock")
    if any(part.lower() in ("__macosx", "thumbs.db", "desktop.ini") for part in parts):
        return say("sources.skipped.system")
    if name.endswith((".crdownload", ".part")):
        return say("sources.skipped.unfinished")
    return say("sources.skipped.hidden") if any(part.startswith(".") for part in parts) else None


def _printable(name: str) -> str:
    """A zip unpacked on Linux or macOS can leave names in GBK."""
    raw = os.fsencode(name) if re.search("[\udc80-\udcff]", name) else None
    return name if raw is None else _decoded_name(raw)


def _decoded_name(raw: bytes) -> str:
    for encoding in ("utf-8", "gb18030"):
        with suppress(UnicodeDecodeError):
            return raw.decode(encoding)
    return raw.decode("cp437")


def _loaded(path: Path, name: str) -> SourceFile:
    name = _printable(name)
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise WastegasError(at(name, say("sources.path.not_ordinary")))
        if size > limits.MAX_FILE_MB * limits.MB:
            raise WastegasError(at(name, say("formats.too_large", mb=limits.MAX_FILE_MB)))
        return SourceFile(name, _printable(str(path.resolve())), path.read_bytes())
    except OSError as error:
        raise WastegasError(at(name, say("sources.path.not_opened", detail=os_cause(error)))) from None


class _Unpacker:
    """Unpacks in memory, so no member's name is ever used as a path. One budget covers inner zips too."""

    def __init__(self, skipped: list[str]) -> None:
        self._skipped = skipped
        self._bytes = 0
        self._members = 0

    def files(self, file: SourceFile, depth: int = 0) -> Iterator[SourceFile]:
        if not is_archive(file.data):
            yield file
            return
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            self._admit(file.name, members, depth)
            for name, member in sorted(((_member_name(m), m) for m in members), key=lambda pair: pair[0]):
                shown = f"{file.name}/{name}"
                if reason := _why_skipped(name):
                    self._skipped.append(passed_over(shown, reason))
                    continue
                data = _unpacked(archive, member, shown)
                inner = SourceFile(shown, f"{file.location}/{name}", data, file.archive or file.name)
                yield from self.files(inner, depth + 1)

    def _admit(self, name: str, members: list[zipfile.ZipInfo], depth: int) -> None:
        self._bytes += sum(member.file_size for member in members)
        self._members += len(members)
        if not members and not depth:
            raise WastegasError(at(name, say("sources.archive.empty")))
        if depth >= limits.MAX_NESTING:
            raise WastegasError(at(name, say("sources.archive.nested", most=limits.MAX_NESTING)))
        if self._bytes > limits.MAX_UNPACKED_MB * limits.MB:
            raise WastegasError(at(name, say("sources.archive.too_large", mb=limits.MAX_UNPACKED_MB)))
        if self._members > limits.MAX_MEMBERS:
            raise WastegasError(at(name, say("sources.archive.too_many", most=limits.MAX_MEMBERS)))


def _member_name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        with suppress(UnicodeEncodeError):
            name = _decoded_name(member.orig_filename.encode("cp437"))
    return name.replace("\\", "/")


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo, shown: str) -> bytes:
    if member.flag_bits & _ENCRYPTED:
        raise WastegasError(at(shown, say("sources.archive.locked")))
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)  # Bounded, since the stated size may be false.
    except Exception as error:  # Each compression method has errors of its own.
        raise WastegasError(at(shown, say("sources.archive.damaged", detail=limits.detail(error)))) from None
