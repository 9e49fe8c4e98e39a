"""Writing a report: its figures, its tables, and one page that carries them all."""

import base64
from pathlib import Path

import jinja2
import matplotlib as mpl

from vwap_exp._style import tidy
from vwap_exp.report._sections.contents import Report
from vwap_exp.report._sections.exhibits import Picture, Table
from vwap_exp.report.text import font_families

_DPI = 130


def write_report(report: Report, folder: Path) -> None:
    for name in ("figures", "tables"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    images = {}
    for section in report.sections:
        for exhibit in section.exhibits:
            name = section.prefix + exhibit.name
            if isinstance(exhibit, Table):
                _write_table(exhibit, folder / "tables" / name)
            else:
                png = _write_picture(exhibit, folder / "figures" / name)
                images[name] = base64.b64encode(png).decode()
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    page = templates.get_template("index.html").render(report=report, images=images)
    (folder / "index.html").write_text(page, "utf-8")


def _write_table(table: Table, stem: Path) -> None:
    for suffix, text in {
        ".csv": table.csv(),
        ".md": table.markdown(),
        ".tex": table.latex(),
    }.items():
        stem.with_suffix(suffix).write_text(text, "utf-8")


def _write_picture(picture: Picture, stem: Path) -> bytes:
    # Journals refuse matplotlib's usual Type 3 fonts, and TeX would run users' text.
    look = {"pdf.fonttype": 42, "text.usetex": False, "axes.titlesize": "medium"}
    with mpl.rc_context(look | {"font.family": font_families()}):  # type: ignore[arg-type]
        figure = tidy(picture.draw())
        figure.savefig(stem.with_suffix(".png"), dpi=_DPI)
        figure.set_layout_engine("none")  # Laying it out again would take as long as drawing it.
        figure.savefig(stem.with_suffix(".pdf"), metadata={"CreationDate": None})
    return stem.with_suffix(".png").read_bytes()
