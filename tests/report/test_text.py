import csv
import io
import warnings

import pandas as pd
import pytest

from tests.report.made_up import pictures_of, report_of, run
from vwap_exp.report._output.page import write_report
from vwap_exp.report._sections.contents import Report
from vwap_exp.report._sections.exhibits import Section, Table
from vwap_exp.report.text import for_figure, for_file, shown


def table_of(*texts):
    return Table("t", "Title", "", pd.DataFrame({"name": texts, "value": -1.5}))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1"])
def test_a_spreadsheet_reads_a_formula_as_text_and_a_negative_number_as_a_number(text):
    assert list(csv.reader(io.StringIO(table_of(text).csv())))[1] == [f"'{text}", "-1.5"]


def test_markdown_keeps_text_in_its_cell():
    row = table_of("a|b\n<i>*c*_ ml_ac").markdown().splitlines()[2]
    assert row == r"| a\|b \<i\>\*c\*\_ ml_ac | -1.500 |"


def test_latex_runs_no_command_of_the_users():
    row = table_of(r"[\input{x}] 5% & $a_b").latex().splitlines()[4]
    assert row == r"{[}\textbackslash{}input\{x\}{]} 5\% \& \$a\_b & -1.500 \\"


def test_a_file_name_stays_inside_its_folder():
    assert [for_file(text) for text in ("../A b.csv", "副本")] == ["a-b-csv", "unnamed"]


def test_markets_whose_names_reduce_to_the_same_file_name_keep_their_own_files():
    report = report_of([run(tags={"env": "沪"}), run(tags={"env": "深"}, params={"env.price": 9})])
    assert sum(name.endswith("_seeds") for name in pictures_of(report)) == 2


def test_long_names_stay_distinct_in_figures():
    runs = [run(params={"key": "x" * 80 + str(n) + "x" * 80}) for n in range(2)]
    figure = pictures_of(report_of(runs))["env2_seeds"].draw()
    labels = {label.get_text() for label in figure.axes[0].get_yticklabels()}
    assert len(labels) == 2
    assert max(map(len, labels)) < 70


@pytest.mark.slow
def test_a_figure_draws_dollars_and_chinese_with_no_error_or_empty_box(tmp_path):
    name = r"_$\nonsense{$ 副本"
    picture = pictures_of(report_of([run(algo=name, tags={"env": name})]))["headline"]
    with warnings.catch_warnings(action="error", category=UserWarning):
        write_report(Report("", [], [Section("", [picture])]), tmp_path)
    legend = [text.get_text() for text in picture.draw().legends[0].get_texts()]
    assert legend == [for_figure(name), "TWAP"]


@pytest.mark.parametrize(
    ("value", "text"),
    [(19.9021, "19.902"), (0.00012345, "0.000123"), (128064.0, "128,064"), (float("nan"), "")],
)
def test_numbers_are_short(value, text):
    assert shown(value) == text
