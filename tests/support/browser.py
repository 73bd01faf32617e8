"""A page in the Chromium on PATH, or else Playwright's own. A script error on the page fails the test."""

import shutil

import pytest
from playwright.async_api import async_playwright

from tests.support.shared import require

PHONE = {"width": 375, "height": 740}
DESKTOP = {"width": 1280, "height": 860}
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-default-apps",
    "--disable-domain-reliability",
    "--disable-sync",
    "--no-first-run",
    "--no-pings",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]


@pytest.fixture
async def browser_page():
    executable = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    async with async_playwright() as playwright:
        executable = executable or shutil.which(playwright.chromium.executable_path)
        require(executable, "Chromium is not on PATH, and `playwright install chromium` has not been run")
        browser = await playwright.chromium.launch(executable_path=executable, args=QUIET)
        page = await browser.new_page(viewport=PHONE)
        errors = []
        page.on("pageerror", lambda error: errors.append(str(error)))
        yield page
        await browser.close()
    assert errors == []
