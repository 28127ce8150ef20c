"""What an officer does in more than one test."""

from playwright.sync_api import expect

from tests.support import PASSWORD


def enter(page, url):
    """Fill in the set-up or the sign-in form."""
    page.goto(url)
    page.get_by_label("User name").fill("officer")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()


def go(page, name):
    page.get_by_role("navigation", name="Main").get_by_role("link", name=name).click()
    page.wait_for_load_state()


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
