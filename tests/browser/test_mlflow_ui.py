"""MLflow's UI, started and opened just as a sweep's last lines say."""

import os
import re
import signal
import socket
import subprocess

import pytest

from tests.mlflow_server import free_port
from tests.runs import metrics_of

pytestmark = pytest.mark.browser

NAMES = [f"{algo} env2 seed={seed}" for algo in ("exploratory_adp", "ml_ac") for seed in (0, 1)]

# The text of a link, up to where its cell cuts it off.
VISIBLE_TEXT = """link => {
    const text = document.createTreeWalker(link, NodeFilter.SHOW_TEXT).nextNode();
    const edge = link.closest('[role=gridcell]').getBoundingClientRect().right;
    const range = new Range();
    range.selectNodeContents(text);
    while (range.getBoundingClientRect().right > edge) range.setEnd(text, range.endOffset - 1);
    return range.toString();
}"""


@pytest.fixture(scope="module")
def link(sweep, tmp_path_factory):
    command = re.search("MLflow: (.*)", sweep.printed)[1]
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    browser = {"BROWSER": "sh -c 'echo \"$0\" > opened' %s"}
    with subprocess.Popen(
        f"exec {command} port={(port := free_port())}",
        shell=True,
        cwd=elsewhere,
        env=os.environ | browser,
        stdout=subprocess.PIPE,
        text=True,
    ) as ui:
        try:
            address = ui.stdout.readline().removeprefix("Open ").strip()
            assert address.startswith(f"http://127.0.0.1:{port}/#/")
            yield address
        finally:
            ui.send_signal(signal.SIGINT)
    assert ui.returncode == 0
    assert {path.name: path.read_text().strip() for path in elsewhere.iterdir()} == {
        "opened": address
    }
    socket.create_server(("127.0.0.1", port)).close()  # Its server has ended too.


@pytest.fixture
def table(page, link):
    page.goto(link)
    page.get_by_role("link", name=NAMES[0]).wait_for()
    return page


def test_a_sweeps_runs_are_told_apart_by_what_shows_of_their_names(table):
    for name in NAMES:
        assert table.get_by_role("link", name=name).evaluate(VISIBLE_TEXT).startswith(name)


def test_the_table_shows_each_runs_regret(table, sweep):
    cells = table.locator('[role=gridcell][col-id="metrics.`regret`"]').all_inner_texts()
    regrets = [metrics_of(sweep.folder / "runs" / job)["regret"] for job in "0123"]
    assert sorted(float(cell) for cell in cells if cell != "-") == pytest.approx(sorted(regrets))


def test_two_runs_are_compared_and_their_regret_curves_read(table):
    for name in NAMES[2:]:
        row = table.get_by_role("row").filter(has=table.get_by_role("link", name=name))
        row.get_by_role("checkbox", name="row selection").click()
    table.get_by_role("button", name="Compare", exact=True).click()
    table.get_by_role("switch", name="Parameters - Show diff only").click()
    table.get_by_role("rowheader", name="env.steps").wait_for(state="detached")
    seeds = table.get_by_role("row", name=re.compile(r"^seed ")).get_by_role("cell")
    assert sorted(seeds.all_inner_texts()) == ["0", "1"]

    table.get_by_role("link", name="regret", exact=True).click()
    table.locator(".scatterlayer .trace").nth(1).wait_for(state="attached")
    lines = table.locator(".js-plotly-plot").evaluate("plot => plot.data")
    for name in NAMES[2:]:
        assert [0, 1, 2, 3] in [line["x"] for line in lines if name in line["name"]]


@pytest.mark.parametrize(("metric", "kind"), [("policy_mse", "scatter"), ("return_mean", "bar")])
def test_a_curve_is_a_line_and_a_final_result_is_a_bar(table, metric, kind):
    table.get_by_role("link", name=NAMES[0]).click()
    table.get_by_role("tab", name="Model metrics").click()
    table.get_by_role("searchbox", name="Search metric charts").fill(f"^{metric}$")
    table.get_by_role("heading", name="episodes").wait_for(state="detached")
    table.get_by_role("heading", name=metric, exact=True).wait_for()
    table.locator(".js-plotly-plot .trace").first.wait_for(state="attached")
    assert table.locator(".js-plotly-plot").evaluate("plot => plot.data[0].type") == kind


def test_a_runs_picture_is_shown(table):
    table.get_by_role("link", name=NAMES[0]).click()
    table.get_by_role("tab", name="Artifacts").click()
    table.get_by_text("policy.png").click()
    picture = table.get_by_role("img", name="policy.png")
    assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 500


def test_the_report_opens_inside_its_run(table):
    table.get_by_role("link", name="report", exact=True).click()
    table.get_by_role("tab", name="Artifacts").click()
    table.get_by_text("index.html").click()
    picture = table.frame_locator("iframe").get_by_role("img", name="Regret during training")
    assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 500
