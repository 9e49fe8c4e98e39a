import pytest

from vwap_exp.errors import InputError
from vwap_exp.report._output.folder import check_out, copy_report


def write(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(folder.name)
    return folder


def test_a_folder_with_files_needs_leave_and_an_empty_one_does_not(tmp_path):
    check_out(tmp_path, overwrite=False)
    with pytest.raises(InputError, match="overwrite=true"):
        check_out(write(tmp_path, "notes.txt"), overwrite=False)


@pytest.mark.parametrize("out", ["notes.txt", "notes.txt/report"])
def test_a_file_is_never_replaced_by_the_folder(tmp_path, out):
    with pytest.raises(InputError, match="is a file"):
        check_out(write(tmp_path, "notes.txt") / out, overwrite=True)


def test_a_new_report_clears_the_old_ones_figures_and_keeps_the_users(tmp_path):
    out = tmp_path / "out"
    copy_report(write(tmp_path / "old", "index.html", "figures/a.png"), out)
    write(out, "figures/mine.png", "notes.txt")
    copy_report(write(tmp_path / "new", "index.html", "figures/b.png"), out)
    found = {path.name: path.read_text() for path in out.rglob("[!.]*.*")}
    assert found == {"index.html": "new", "b.png": "new", "mine.png": "out", "notes.txt": "out"}
