"""Chromium for the tests marked `browser`. A test module imports the fixtures that it uses, and `browser`."""

import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    # Not for the whole session: while it lives, Playwright keeps an event loop running in this thread.
    from playwright.sync_api import sync_playwright

    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not path:
        pytest.skip("Chromium is not installed; install it, or give its path in CHROMIUM")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def offline_page(browser):
    """A page without a network. The test fails if it asks for anything, or complains in the console."""
    context = browser.new_context(offline=True, viewport={"width": 1100, "height": 900})
    context.set_default_timeout(15_000)
    page, faults = context.new_page(), []

    def requested(request):
        if not request.url.startswith(("data:", "blob:")) and not request.is_navigation_request():
            faults.append(request.url)

    page.on("request", requested)
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    yield page
    context.close()
    assert not faults, faults
