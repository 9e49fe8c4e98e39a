"""Tell the columns of a file with no header from their values."""

import pandas as pd

from vwap_exp.data.reading import shapes
from vwap_exp.data.reading.shapes import is_amount, mostly, near, rough_numbers, usually
from vwap_exp.data.reading.table import Table

# The usual one; that of Bitfinex, KuCoin and Chinese portals; and Coinbase's.
_ORDERS = ("open high low close", "open close high low", "low high open close")


def guess_fields(table: Table) -> dict[str, int]:
    """The usual orders, where the values agree with them. Whatever is unclear is left out."""
    positions = list(range(table.cells.shape[1]))
    flag = next((p for p in positions if mostly(table.sample(p), "(?i)true|false")), 0)
    if flag >= 4 and shapes.holds_stamps(table, flag - 1):
        return {"time": flag - 1, "close": 1, "volume": 2}  # Binance's trades start with an id.
    date = next((p for p in positions if shapes.holds_stamps(table, p)), None)
    if date is None:
        return {}
    rest = positions[date + 1 :]
    fields = {"time": date} | _guess_values(table, rest)
    daily = "open" in fields and fields["open"] == rest[0]
    if (
        rest
        and not daily
        and shapes.holds_dates(table, date)
        and shapes.holds_clocks(table, rest[0])
    ):
        timed = _guess_values(table, rest[1:])
        if timed or not shapes.holds_numbers(table, rest[0]):
            fields = {"date": date, "time": rest[0]} | timed
    return fields | _guess_symbol(table, fields)


def _guess_symbol(table: Table, fields: dict[str, int]) -> dict[str, int]:
    """Words, or a code that repeats at the start. Trades end in other words, such as a side."""
    end = table.cells.shape[1] if "open" in fields else fields.get("close", 0)
    for position in sorted(set(range(end)) - set(fields.values())):
        cells = table.sample(position)
        code = position == 0 and cells.nunique() <= len(cells) / 2
        if code or (
            mostly(cells, r"[^:]*[A-Za-z一-鿿][^:]*") and not shapes.holds_numbers(table, position)
        ):
            return {"symbol": position}
    return {}


def _guess_values(table: Table, positions: list[int]) -> dict[str, int]:
    while positions and not shapes.holds_numbers(table, positions[0]):
        positions = positions[1:]
    count = next((n for n, p in enumerate(positions) if not shapes.holds_numbers(table, p)), None)
    positions = positions[:count][:12]
    if len(positions) == 2:
        return {"close": positions[0], "volume": positions[1]}
    if len(positions) < 4:
        return {}
    values = rough_numbers(table, positions)
    if len(positions) == 4:  # Trades with the quotes: price, bid, ask, size.
        price, bid, ask, size = (values[position] for position in positions)
        quoted = near(price, bid) and near(price, ask) and not near(price, size)
        return {"close": positions[0], "volume": positions[3]} if quoted else {}
    if not (fields := _prices(values, positions[:4], table.unit == "row")):
        return {}
    high, low, close = (values[fields[name]] for name in ("high", "low", "close"))
    rest = positions[4:]
    if len(rest) > 1 and usually(values[rest[0]].between(low, high), share=0.9):
        rest = rest[1:]  # An average or adjusted price.
    if len(rest) > 1 and is_amount(values[rest[0]], values[rest[1]], close):
        rest = [rest[1], rest[0]]
    fields["volume"] = rest[0]
    amounts = [p for p in rest[1:] if is_amount(values[p], values[rest[0]], close)]
    return fields | ({"amount": amounts[0]} if amounts else {})


def _prices(values: pd.DataFrame, positions: list[int], typed: bool) -> dict[str, int]:
    """The first order in which the high and the low enclose the others.

    The rarer ones are those of APIs, so a text must show them over a few rows.
    """
    for order in _ORDERS if typed or len(values) >= 3 else _ORDERS[:1]:
        fields = dict(zip(order.split(), positions, strict=True))
        low, high = values[fields["low"]], values[fields["high"]]
        inside = [values[fields[name]].between(low, high) for name in ("open", "close")]
        if usually(inside[0] & inside[1], share=0.9):
            return fields
    return {}
