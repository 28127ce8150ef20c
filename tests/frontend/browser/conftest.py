import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from harness.support import served, working
from tests.frontend.browser.steps import enter

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    # The headless shell comes first: a whole browser also draws its own window for each test.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    on_path = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=on_path)


@pytest.fixture
def page(browser):
    """A page that fails its test on a script error or on any request to another host."""
    context = browser.new_context(viewport={"width": 1400, "height": 900})
    page = context.new_page()
    problems = []

    def on_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            problems.append(request.url)

    def on_console(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            problems.append(message.text)

    page.on("request", on_request)
    page.on("console", on_console)
    page.on("pageerror", lambda error: problems.append(error))
    yield page
    context.close()
    assert problems == []


@pytest.fixture
def site(page, embedded):
    """The address of the embedded office, with the page signed in to it."""
    with served(embedded.app) as url:
        enter(page, f"{url}/sign-in")
        yield url


@pytest.fixture
def worker(embedded):
    with working(embedded.store):
        yield
