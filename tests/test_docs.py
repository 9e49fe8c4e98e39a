"""The docs' commands and programs run as they stand, on a small budget, and their links lead on."""

import re
import shlex
import subprocess
import sys
from collections import Counter

import nbformat
import pytest
from nbclient import NotebookClient

from tests.processes import ROOT, Process

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
INDEX = ROOT / "docs/index.md"
RUNNABLE = [
    "README",
    "calibration",
    "configuration",
    "costs",
    "policies",
    "python",
    "real-markets",
    "reports",
    "sweeps",
    "trading",
]
# These need a cluster, a search or an earlier run, and have tests of their own.
ELSEWHERE = re.compile(
    r"submitit|optuna|experiment=tune|resume=|^make (test|reproduce|benchmark|pretrained)|^vwap-ui"
)
BUDGET = ["trainer.max_epochs=1", "algo.updates_per_epoch=2", "evaluation.final_tests=20"]


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def run(line, folder):
    line = re.sub(r"range\(\d+\)", "range(1)", line).replace("hydra/launcher=joblib", "")
    match shlex.split(line, comments=True):
        case ["python", "train.py", *arguments] | ["make", "train", *arguments]:
            Process(folder, *arguments, *BUDGET).succeed()
        case ["python", "-m", *arguments]:
            subprocess.run([sys.executable, "-m", *arguments], cwd=folder, check=True)
        case ["source", ".venv/bin/activate"]:
            pass
        case [command, *arguments]:
            Process(folder, *arguments, command=command.removeprefix("vwap-")).succeed()


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNNABLE)
def test_a_pages_quick_commands_and_programs_run(name, workspace, monkeypatch):
    text = next(page for page in PAGES if page.stem == name).read_text()
    lines = [line for block in blocks(text, "sh") for line in block.splitlines()]
    quick = [line for line in lines if not ELSEWHERE.search(line)]
    assert quick or blocks(text, "python")
    for line in quick:
        run(line, workspace)
    # A program may set MLflow's address for its whole process, so it gets one of its own.
    if program := "\n".join(blocks(text, "python")):
        monkeypatch.setenv("MLFLOW_DISABLE_TELEMETRY", "true")
        monkeypatch.setenv("MLFLOW_MODEL_CATALOG_URI", "")
        subprocess.run([sys.executable, "-c", program], cwd=workspace, check=True)


@pytest.mark.slow
def test_the_notebook_runs_and_shows_its_tables_and_pictures(tmp_path):
    notebook = nbformat.read(ROOT / "docs/examples/from_a_dataframe.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [kind for output in outputs for kind in output.get("data", {})]
    assert (shown.count("image/png"), shown.count("text/html")) == (2, 4)
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    assert list(tmp_path.iterdir()) == []


def test_no_two_commands_write_to_one_place_so_a_reader_can_follow_page_after_page():
    commands = "".join(block for page in PAGES for block in blocks(page.read_text(), "sh"))
    places = Counter(re.findall(r" (?:out|hydra\.run\.dir|hydra\.sweep\.dir)=(\S+)", commands))
    assert places["runs/first"] == 1
    assert [place for place, count in places.items() if count > 1] == []


def test_the_index_leads_to_every_page():
    linked = set(re.findall(r"\]\(([\w-]+\.md)", INDEX.read_text()))
    assert linked == {page.name for page in INDEX.parent.glob("*.md")} - {INDEX.name}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_pages_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
            assert anchor in anchors, f"{file}#{anchor}"
