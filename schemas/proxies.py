"""Which addresses go through the user's proxy. Loopback never does."""

import os
import sys
from ipaddress import ip_address

from schemas.errors import WastegasError
from schemas.words import say


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def bypass_proxy(*hosts: str) -> None:
    """Keep loopback and `hosts` off the proxy, for Prefect's clients and for the processes that we start."""
    # Linux has its proxies only in the environment, and urllib is slow to import.
    if sys.platform == "linux" and not any(name.lower().endswith("_proxy") for name in os.environ):
        return
    from urllib.request import getproxies

    proxies = getproxies()
    if not proxies.keys() & {"http", "https", "all", "ws", "wss", "socks"}:
        return
    listed = [*proxies.get("no", "").split(","), "localhost", "127.0.0.1", "::1", *hosts]
    listed = list(dict.fromkeys(filter(None, map(str.strip, listed))))
    os.environ["no_proxy"] = os.environ["NO_PROXY"] = "*" if "*" in listed else ",".join(listed)
    # With any such variable set, Python no longer asks Windows or macOS for the system's proxy.
    for scheme in proxies.keys() & {"http", "https", "all"}:
        # Desktops write socks://, which httpx does not know.
        os.environ[f"{scheme}_proxy"] = proxies[scheme].replace("socks://", "socks5://", 1)


def require_usable_proxy() -> None:
    """httpx makes no client while any proxy is unusable, even for an address that needs none."""
    import httpx

    try:
        httpx.Client().close()
    except (ImportError, ValueError, httpx.InvalidURL) as error:
        raise WastegasError(unusable_proxy(error)) from None


def unusable_proxy(error: Exception) -> str:
    """For what httpx raises when a client is made. Its own words may hold the proxy's password."""
    return say("flows.proxy.socks" if isinstance(error, ImportError) else "flows.proxy.unusable")
