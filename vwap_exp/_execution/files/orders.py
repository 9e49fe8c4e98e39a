"""A file of parent orders."""

import re

import pandas as pd

from vwap_exp._execution.files.names import ORDERS
from vwap_exp._execution.files.rows import BLANKS, Locale, Rows, Source, blame, reading
from vwap_exp._execution.sizes import LARGEST, SMALLEST
from vwap_exp.data.reading.dates import STAMP
from vwap_exp.data.reading.shapes import BARE_CLOCK, mostly
from vwap_exp.data.reading.table import listing
from vwap_exp.errors import InputError

MOST_ORDERS = 100_000
AUCTIONS = ("both", "open", "close", "none")

_HEADER = "id,symbol,date,side,quantity"
_AUCTIONS = {
    **{choice: choice for choice in AUCTIONS},
    **{"opening": "open", "closing": "close", "all": "both"},
    **dict.fromkeys(("yes", "y", "true", "1"), "both"),
    **dict.fromkeys(("no", "n", "false", "0"), "none"),
}


def read_orders(source: Source, locale: Locale) -> pd.DataFrame:
    """One row for each order, good or bad. What the file leaves open is NaN or NaT.

    The columns are line, fault, id, symbol, date, sign, quantity, start, end, limit,
    max_participation, lot and auctions. `start_dated` and `end_dated` say that those have dates
    of their own, and `undated` that the date is only that of `start`.
    """
    with reading("orders", source) as origin:
        rows = Rows(source, ORDERS, MOST_ORDERS, locale)
        dated = [field for field in ("start", "end") if _has_dates(rows.cells(field))]
        when = "start" if "start" in dated and "date" not in rows.fields else "date"
        rows.require("id", when, "quantity", example=_HEADER)
        rows.skip_remarks(when)
        if rows.frame.empty:
            raise InputError("holds no order. Give one in each row below the header")
        frame = rows.frame
        frame["id"], frame["symbol"] = rows.name("id"), rows.name("symbol")
        _read_window(rows, when, dated)
        _read_sizes(rows)
        _read_limits(rows)
        lines = pd.Series(frame.index, frame.index).groupby(frame["id"]).transform("first")
        repeats = f"repeats the id of {rows.table.unit} {{}}. Give each order its own"
        blame(frame, frame["id"].duplicated(), lambda line: repeats.format(lines[line]))
        names = enumerate(rows.table.names)
        if unused := [name for at, name in names if name and at not in rows.fields.values()]:
            rows.notes.append(f"Left out the columns {listing(unused)}, which mean nothing here.")
    return rows.finished(origin)


def _has_dates(cells: pd.Series) -> bool:
    cells = cells[cells != ""].head(1000)
    return mostly(cells, STAMP) and not mostly(cells, BARE_CLOCK)


def _read_window(rows: Rows, when: str, dated: list[str]) -> None:
    frame = rows.frame
    times = rows.times(rows.cells(when), None, when)
    local = times.dt.tz_localize(None) + times.attrs.get("offset", pd.Timedelta(0))
    frame["date"] = local.dt.normalize()
    frame["undated"] = when != "date"
    for field, usual in (("start", "open"), ("end", "close")):
        cells = rows.cells(field)
        cells = cells[~cells.str.lower().isin([*BLANKS, "nat", usual]) & frame["date"].notna()]
        frame[f"{field}_dated"] = field in dated
        if field in dated:
            frame[field] = rows.times(cells, None, field)
        elif field in rows.fields:
            dates = frame["date"][cells.index].astype("str")
            frame[field] = rows.times(dates, cells, when, field)
        else:
            frame[field] = pd.NaT


def _read_sizes(rows: Rows) -> None:
    rows.find_decimal("limit", "max_participation", "lot")
    quantity, lot = rows.number("quantity"), rows.number("lot")
    if not (quantity < 0).any():
        rows.require("side", example=_HEADER)
    sizes = f"is not a size from {SMALLEST:g} to {LARGEST:g}. Correct it"
    rows.blame("quantity", ~quantity.abs().between(SMALLEST, LARGEST), sizes)
    rows.blame("lot", lot.notna() & ~lot.between(SMALLEST, LARGEST), sizes)
    frame = rows.frame
    frame["sign"], frame["quantity"], frame["lot"] = rows.sign(quantity), quantity.abs(), lot


def _read_limits(rows: Rows) -> None:
    frame = rows.frame
    frame["limit"] = rows.number("limit", "mkt", "market")
    rows.blame("limit", frame["limit"] == 0, "is no limit price. Leave it empty for none")

    key = "max_participation"
    cap, percent = rows.number(key, unit="%"), rows.cells(key).str.endswith("%")
    if (cap[~percent] > 1).any():
        percent |= bool(re.search("(?i)%|pct", rows.table.names[rows.fields[key]]))
    frame[key] = cap = cap.mask(percent, (cap / 100).round(15))
    rows.blame(key, (cap <= 0) | (cap > 1), "is not a share of the volume. Write 0.08 or 8%")

    cells = rows.cells("auctions").str.lower()
    frame["auctions"] = cells.map(_AUCTIONS).astype(object)
    unknown = frame["auctions"].isna() & ~cells.isin(BLANKS)
    rows.blame("auctions", unknown, f"is not one of: {', '.join(AUCTIONS)}")
