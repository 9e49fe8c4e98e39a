import pytest

from tests.execution.made_up import studied
from vwap_exp.data.sample import _desk

pytestmark = [pytest.mark.browser, pytest.mark.slow]

MARKUP = "</script><img src=x onerror=\"document.title='ran'\">"


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    """The sample's, with a symbol and an id that would run were they markup, and one bad order."""
    bars, orders, fills = (
        table.replace({"SYNE": MARKUP, "0003": MARKUP}) for table in _desk(days=40).values()
    )
    orders.loc[199, "symbol"] = "<b>none</b>"
    result = studied(bars, orders, fills)
    return result, result.save(tmp_path_factory.mktemp("tca")).as_uri()


def opened(page, address):
    errors, requests = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    assert (errors, requests) == ([], [address])


def column(page, table, number):
    return page.locator(f"#{table} td:nth-child({number})").all_text_contents()


def test_the_page_asks_for_nothing_shows_text_as_text_and_fits_a_phone(analysis, page):
    result, address = analysis
    opened(page, address)
    assert page.title().startswith("Cost analysis of 199 orders")
    assert column(page, "orders", 1) == result.orders["id"].tolist()
    assert MARKUP in column(page, "by-symbol", 1)
    assert "'<b>none</b>' is not in the bars" in page.inner_text("#problems")
    assert page.locator("img").count() == 0
    assert column(page, "totals", 5) == [f"{each:.2f}" for each in result.summary["slippage_bp"]]
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_tables_sort_by_number_and_a_row_shows_its_picture(analysis, page):
    result, address = analysis
    opened(page, address)
    for _ in range(2):
        page.locator("#orders").get_by_role("button", name="Quantity").click()
        page.locator("#by-symbol").get_by_role("button", name="Value").click()
    largest = result.orders.sort_values("quantity", ascending=False, kind="stable")["id"].tolist()
    assert column(page, "orders", 1) == largest
    by_value = result.breakdown("symbol").sort_values("value", ascending=False)
    assert column(page, "by-symbol", 1) == by_value.index.tolist()

    page.fill("#filter", "0117")
    page.click("#orders tbody tr")
    children = result.children.query("id == '0117'")
    assert page.inner_text("#chosen").startswith("0117: ")
    assert page.locator("#panels circle").count() == (children["quantity"] > 0).sum()
    assert page.locator("#panels rect").count() == 2 * len(children)
    assert "NaN" not in page.inner_html("#panels")


def test_many_orders_come_a_part_at_a_time_and_the_largest_keep_pictures(
    page, tmp_path, monkeypatch
):
    monkeypatch.setattr("vwap_exp.report._orders.page.MOST_PICTURED_BARS", 1000)
    bars, orders, _ = _desk(days=22).values()
    orders = orders.sample(700, replace=True, random_state=0).assign(id=range(700))
    opened(page, studied(bars, orders).save(tmp_path).as_uri())
    assert len(column(page, "orders", 1)) == 500
    page.get_by_role("button", name="Show more").click()
    assert len(column(page, "orders", 1)) == 700
    for panels in (0, 3):
        page.locator("#orders").get_by_role("button", name="Quantity").click()
        page.click("#orders tbody tr")
        assert page.locator("#panels figure").count() == panels
