"""What an officer does in more than one test."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from harness.support import PASSWORD


def enter(page, url, username="officer"):
    """Fill in the set-up or the sign-in form."""
    page.goto(url)
    page.get_by_label("User name").fill(username)
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    page.wait_for_load_state()


def go(page, *names):
    """Follow the menu, and then its tabs."""
    for name in names:
        page.locator(".top nav, main > .tabs").get_by_role(
            "link", name=name, exact=True
        ).first.click()
        page.wait_for_load_state()


def open_tab(page, name):
    page.get_by_role("navigation", name="This flight", exact=True).get_by_text(name).click()
    page.wait_for_load_state()


def serious_faults(page):
    """What axe-core finds, once everything is drawn."""
    expect(
        page.locator(".chart:visible:not([data-drawn]), #replay:not([data-ready])")
    ).to_have_count(0)
    return [
        (page.url, fault["id"], fault["nodes"][0]["html"][:150])
        for fault in Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
        if fault["impact"] in ("serious", "critical")
    ]


def wait_until_done(page):
    expect(page.locator("#done")).to_be_visible(timeout=240_000)


def drawn(page, chart, marks=".scatterlayer .js-line"):
    """How many marks Plotly has drawn in a chart."""
    page.wait_for_selector(f"#{chart}[data-drawn]")
    return page.locator(f"#{chart} {marks}").count()


def click_on(page, mark):
    """Plotly takes clicks on a layer above its marks, so aim the mouse rather than the element."""
    mark.scroll_into_view_if_needed()
    box = mark.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_selector(".over-link")
    page.mouse.down()
    page.mouse.up()
