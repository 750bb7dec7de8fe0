import os
import shutil

import pytest

from cloture.simulate.demo import PERIODS, write_demo
from tests.support import close


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """A small demo, closed twice: the workspace, and the second run's folder in English and in French."""
    root = tmp_path_factory.mktemp("demo")
    write_demo(root, scale=0.02)
    english = [close(root, str(period)) for period in PERIODS][-1]
    settings = root / "closing.toml"
    settings.write_text(settings.read_text("utf-8").replace('language = "en"', 'language = "fr"'), "utf-8")
    french = close(root, str(PERIODS[-1]))
    return {"root": root, "en": root / english.folder, "fr": root / french.folder}


@pytest.fixture(scope="module")
def browser():
    """For one module only: Playwright keeps an event loop running, which would disturb Prefect in later tests."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    """Open a file, offline, at laptop width. Any other request, dialog or error fails the test."""
    page = browser.new_page(viewport={"width": 1280, "height": 800}, offline=True)
    opened, trouble = set(), []
    page.on("request", lambda r: r.url in opened or r.url.startswith("data:") or trouble.append(r.url))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))

    def go(path, unfold=True):
        opened.add(path.as_uri())
        page.goto(path.as_uri())
        if unfold:
            page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        return page

    yield go
    page.close()
    assert trouble == []
