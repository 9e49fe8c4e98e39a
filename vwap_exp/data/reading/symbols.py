"""Tell symbols apart, and keep some of a file that holds several."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache

from vwap_exp.data.reading.table import Table, listing, option
from vwap_exp.errors import InputError

_ADVICE = f"Choose one with {option('symbol', 'NAME')}"


def keep_columns(table: Table, symbol: str | int | None) -> None:
    """Where symbols stand side by side, unname the columns of the others."""
    table.names = _columns_of(table, _choose(_tickers(table), symbol)[0]).names


def keep_rows(table: Table, position: int, symbol: str | int | None, notes: list[str]) -> None:
    _narrow(table, position, lambda symbols: _choose(symbols, symbol), notes)


def _tickers(table: Table) -> list[str]:
    return [ticker for ticker in dict.fromkeys(table.tickers[1:]) if ticker]


def _columns_of(table: Table, symbol: str) -> Table:
    """The first column, and any other with no symbol, belong to all."""
    owners = ["", *table.tickers[1:]]
    names = [
        n if owner in ("", symbol) else "" for n, owner in zip(table.names, owners, strict=True)
    ]
    return replace(table, names=names)


def _narrow(
    table: Table, position: int, pick: Callable[[list[str]], list[str]], notes: list[str]
) -> list[str]:
    """Keep the rows of the symbols that `pick` chooses, and return those."""
    cells = table.column(position)
    symbols = [found for found in cells.unique() if found]
    chosen = pick(symbols)
    if len({_key(symbol) for symbol in symbols}) > 1 and (blank := cells == "").any():
        table.refuse(position, blank, "names none of the file's symbols. Fill it in")
    if len(chosen) < len(symbols):
        table.drop(cells.index[~cells.isin(chosen)])
        names = ", ".join(chosen[:3]) + ", ..." * (len(chosen) > 3)
        notes.append(f"Kept the {len(table.cells):,} rows of {names}, of {len(cells):,} in all.")
    return chosen


def _choose(symbols: list[str], wanted: str | int | None) -> list[str]:
    """The spellings of the one symbol that is wanted, or else of the only one."""
    if wanted is None:
        if len({_key(symbol) for symbol in symbols}) > 1:
            raise _several(symbols)
        return symbols
    if chosen := _spellings(wanted, symbols):
        return chosen
    raise _absent([wanted], symbols)


def _several(symbols: list[str]) -> InputError:
    return InputError(
        f"holds several symbols: {listing(symbols)}. {_ADVICE}. "
        "If they are one series, as rolled futures are, use env.columns='{symbol:null}'"
    )


def _absent(wanted: Iterable[str | int], symbols: list[str]) -> InputError:
    names = listing([str(name) for name in wanted])
    if symbols:
        return InputError(f"has no symbol {names}; it holds {listing(symbols)}. {_ADVICE}")
    return InputError(
        f"has no symbol column in which to find {names}. "
        f"Leave the symbol out, or name the column with {option('columns', '{symbol:1}')}"
    )


def _spellings(wanted: str | int, symbols: Iterable[str]) -> list[str]:
    return _all_spellings([wanted], symbols)[0]


def _all_spellings(wanted: Iterable[str | int], symbols: Iterable[str]) -> list[list[str]]:
    """For each wanted name, those of `symbols` that mean it.

    A spreadsheet turns the code 000776 into 776, so those two match where nothing else could be
    meant. 00776 is another exchange's share.
    """
    spelled, padded = defaultdict(list), defaultdict(set)
    for symbol in symbols:
        spelled[key := _key(symbol)].append(symbol)
        padded[key.lstrip("0")].add(key)

    def spellings(key: str) -> list[str]:
        if key in spelled or not key.isdigit():
            return spelled.get(key, [])
        return (
            spelled[min(padded[key])] if len(padded[key]) == 1 else spelled.get(key.lstrip("0"), [])
        )

    return [spellings(_key(name)) for name in wanted]


@lru_cache(maxsize=100_000)
def _key(symbol: str | int) -> str:
    return unicodedata.normalize("NFKC", str(symbol)).strip("=\"' ").casefold()
