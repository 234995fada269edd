"""The page, in a real browser."""

import shutil

import pytest

import deapsched

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
HOSTILE = "</script><img src=x onerror=alert(1)>$title"
SHOP = deapsched.ParallelShop(
    [[10], [10], [10]],
    name=HOSTILE,
    jobs=["First", HOSTILE, "Third"],
    machines=["<b>Press</b>"],
    due=[12, 15, 40],
    start_date="2027-03-01T06:00",
    details={"<i>": ["North", "<!--", "North"]},
)


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("needs Chromium")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


@pytest.fixture
def page(browser, tmp_path):
    path, troubles = tmp_path / "plan.html", []
    deapsched.make_toolbox(SHOP, encoding="order").decode([0, 1, 2]).save(path, SHOP)
    page = browser.new_page(offline=True)
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("console", lambda message: message.type != "error" or troubles.append(message.text))
    page.on("request", lambda request: request.url == path.as_uri() or troubles.append(request.url))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert troubles == []


def drawn(page, script):
    """The script's result after the next frame."""
    return page.evaluate(f"new Promise(requestAnimationFrame).then(() => {script})")


def view(page):
    return list(map(float, drawn(page, "gantt.dataset.view").split()))


def point_at_the_middle(page):
    box = page.locator("#gantt").bounding_box()
    page.mouse.move(box["x"] + 0.55 * box["width"], box["y"] + box["height"] / 2)


def test_text_stays_text_also_on_hover(page):
    point_at_the_middle(page)
    tip = page.inner_text("#tip")
    assert all(text in tip for text in (HOSTILE, "<!--", "Mon 2027-03-01 16:00", "it waited 10 h"))
    assert page.title() == HOSTILE and page.locator("img, b, i").count() == 0


def test_it_zooms_pans_and_finds_an_order(page):
    point_at_the_middle(page)
    page.mouse.wheel(0, -400)
    page.wait_for_selector("#gantt:not([data-view^='0 '])")
    first, last = view(page)
    assert 0 < first < last < 30
    page.mouse.down(), page.mouse.move(300, 150), page.mouse.up()
    assert view(page)[0] > first
    page.fill("#search", "north")
    assert page.inner_text("#found") == "2 of 3 orders"
    page.fill("#search", "third")
    assert view(page) == [15, 35] and page.locator("#orders tbody tr:visible").count() == 1
    page.fill("#search", ""), page.check("#only-late")
    assert page.locator("#orders tbody tr:visible td").first.inner_text() == HOSTILE


def test_the_dark_theme_changes_the_chart_but_not_the_print(page):
    corner = "[...{}.getContext('2d').getImageData(1, 1, 1, 1).data][0]"
    assert drawn(page, corner.format("gantt")) == 255
    page.click("#theme")
    assert drawn(page, corner.format("gantt")) < 40
    assert page.pdf().startswith(b"%PDF")
    assert drawn(page, corner.format("printed.firstChild")) == 255
