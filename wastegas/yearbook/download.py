"""Fetching a source from the http(s) address that the user gave, and from no other host."""

import ssl
import time
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import httpx

from schemas.errors import PassingError, WastegasError
from schemas.proxies import is_loopback, unusable_proxy
from schemas.settings.inputs import DownloadSettings
from schemas.wording import at
from schemas.words import named, say
from wastegas.yearbook.limits import MB, detail

_MAX_REDIRECTS = 5
_FIRST_PAUSE_S = 0.5
_LONGEST_PAUSE_S = 120
# A server that sends a byte now and then never trips the time-out.
_TIMEOUTS_FOR_WHOLE_FILE = 20


def download(address: str, shown: str, settings: DownloadSettings) -> bytes:
    """`shown` is the address without credentials, for messages."""
    for attempt in range(settings.retries):
        try:
            return _fetch(address, shown, settings)
        except PassingError as error:
            time.sleep(max(error.wait_s, min(_FIRST_PAUSE_S * 2**attempt, 10)))
    return _fetch(address, shown, settings)


def _client(url: httpx.URL, shown: str, settings: DownloadSettings) -> httpx.Client:
    auth = (url.username, url.password) if url.userinfo else None
    # Given a transport, httpx looks for no proxy.
    transport = httpx.HTTPTransport() if is_loopback(url.host) else None
    try:
        return httpx.Client(timeout=settings.timeout_s, auth=auth, transport=transport)
    except (ImportError, ValueError, httpx.InvalidURL) as error:
        raise WastegasError(at(shown, say("sources.web.proxy", why=unusable_proxy(error)))) from None


def _fetch(address: str, shown: str, settings: DownloadSettings) -> bytes:
    try:
        url = httpx.URL(address)
        with _client(url, shown, settings) as client:
            for _ in range(_MAX_REDIRECTS + 1):
                with client.stream("GET", url) as response:
                    if response.next_request is None:
                        return _body(response, shown, settings)
                    url = _followed(url, response.next_request.url, shown)
    except httpx.TimeoutException:
        raise PassingError(at(shown, say("sources.web.time_out", seconds=settings.timeout_s))) from None
    except (httpx.NetworkError, httpx.RemoteProtocolError, httpx.ProxyError) as error:
        if refusal := _bad_certificate(error):
            why = named(refusal.verify_message, f"X509 {refusal.verify_code}")
            raise WastegasError(at(shown, say("sources.web.certificate", detail=why))) from None
        raise PassingError(at(shown, say("sources.web.connection", detail=detail(error)))) from None
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
        raise WastegasError(at(shown, say("sources.web.not_fetched", detail=detail(error)))) from None
    except Exception as error:
        # httpx does not wrap these.
        if type(error).__module__.startswith("socksio"):
            raise WastegasError(at(shown, say("sources.web.socks"))) from None
        raise
    raise WastegasError(at(shown, say("sources.web.redirects", most=_MAX_REDIRECTS)))


def _bad_certificate(error: BaseException | None) -> ssl.SSLCertVerificationError | None:
    if error is None or isinstance(error, ssl.SSLCertVerificationError):
        return error
    return _bad_certificate(error.__cause__ or error.__context__)


def _asked_wait_s(response: httpx.Response) -> float:
    """Retry-After holds seconds or a date."""
    asked = response.headers.get("retry-after", "").strip()
    with suppress(ValueError, TypeError, OverflowError):
        if asked.isdecimal():
            return float(asked)
        return max((parsedate_to_datetime(asked) - datetime.now(UTC)).total_seconds(), 0)
    return 0


def _followed(url: httpx.URL, target: httpx.URL, shown: str) -> httpx.URL:
    upgrade = (url.scheme, target.scheme, target.port) == ("http", "https", None)
    if target.host == url.host and (upgrade or (target.scheme, target.port) == (url.scheme, url.port)):
        return target
    elsewhere = f"{target.scheme}://{target.netloc.decode()}{target.path}"
    raise WastegasError(at(shown, say("sources.web.other_host", target=elsewhere)))


def _body(response: httpx.Response, shown: str, settings: DownloadSettings) -> bytes:
    status = named(f"{response.status_code} {response.reason_phrase}", f"HTTP {response.status_code}")
    if response.is_server_error or response.status_code in (408, 429):
        if (wait_s := _asked_wait_s(response)) > _LONGEST_PAUSE_S:
            raise WastegasError(at(shown, say("sources.web.long_wait", status=status, minutes=wait_s / 60)))
        raise PassingError(at(shown, say("sources.web.busy", status=status)), wait_s=wait_s)
    if response.status_code != 200:
        raise WastegasError(at(shown, say("sources.web.refused", status=status)))
    too_large = WastegasError(at(shown, say("sources.web.too_large", mb=settings.max_mb)))
    if int(response.headers.get("content-length", 0)) > settings.max_mb * MB:
        raise too_large
    deadline = time.monotonic() + settings.timeout_s * _TIMEOUTS_FOR_WHOLE_FILE
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > settings.max_mb * MB:
            raise too_large
        if time.monotonic() > deadline:
            raise httpx.ReadTimeout("too slow")
    return bytes(body)
