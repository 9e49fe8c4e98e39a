"""What vendors call each column."""

import re
import unicodedata
from collections.abc import Iterable

# In order of preference, and spelled as `plain` leaves them.
_SPELLINGS = {
    "time": """
        unix unixtime unixtimestamp epoch datetime datetimes timestamp timestamps tsevent
        opentime starttime windowstart siptimestamp transacttime tradetime bartime localtime
        日期时间 日期時間 交易时间 交易時間 成交时间 成交時間 时间戳 date actionday day time times
        日期 时间 時間 tradedate tradingdate tradeday tradingday 交易日期 交易日 成交日期
        dtyyyymmdd updatetime ticktime minute dt ts t d eob bob begin start endtime closetime""",
    "open": "open openprice openingprice startprice o 开盘 开盘价 開盤 開盤價 开",
    "high": "high highprice highestprice maxprice h 最高 最高价 最高價 高",
    "low": "low lowprice lowestprice minprice l 最低 最低价 最低價 低",
    "close": """
        close closeprice closingprice closelast c 收盘 收盘价 收盤 收盤價 收 last lastprice latest
        ltp tradeprice price p 成交价 成交價 成交价格 成交價格 最新价 最新 现价 价格 價格 成交
        endprice adjclose adjustedclose""",
    "volume": """
        volume vol v realvolume basevolume volumefrom tradevolume tradedvolume totalvolume
        成交量 交易量 成交数量 成交數量 成交股数 成交股數 size qty quantity tradesize lastsize
        lastqty lastvolume ltq shares sharestraded tradedquantity totaltradedquantity
        现量 现手 手数 数量 总手 量""",
    "amount": """
        amount amt turnover totalturnover money value tradedvalue quotevolume quoteassetvolume
        quoteqty volumeto 成交额 成交額 成交金额 成交金額 金额""",
    "vwap": "vwap vw wap average avgprice averageprice weightedprice 均价 均價 price",
    "symbol": """
        symbol ticker tscode code orderbookid windcode thscode stockcode seccode secid sym ric
        instrument instrumentid contract pair 代码 代碼 股票代码 股票代碼 证券代码 證券代號
        symroot mnemonic isin 商品代號 合约 合约代码 名称 股票名称 证券名称 name""",
    # Stand-ins for a volume column.
    "ticks": "tickvol tickvolume",
    "up": "up upvol upvolume",
    "down": "down downvol downvolume",
}
SPELLINGS = {field: spellings.split() for field, spellings in _SPELLINGS.items()}
_KNOWN = {spelling for spellings in SPELLINGS.values() for spelling in spellings}
# Beside one of these words, "close" or "volume" names some other quantity.
_OTHER = (
    "time|date|pre|prev|previous|adj|change|chg|pct|interest|int|oi|ma|avg|buy|sell|tick|up|down"
)


def plain(name: str) -> str:
    """`<Close>`, `4. close` and `CLOSE (USD)` are all `close`; `Gmt time` is `time`."""
    name = unicodedata.normalize("NFKC", name[:200]).lower()
    name = re.sub(r"^\d\. |(?<=.)[(\[].*[)\]]|(utc|gmt)([+-][\d:]+)?", "", name.strip())
    return re.sub(r"[\W_]", "", name)


def count_known(names: Iterable[str]) -> int:
    return len({plain(name) for name in set(names)} & _KNOWN)


def matches(names: list[str], field: str) -> list[list[int]]:
    """The positions of each spelling of `field` that occurs, best spelling first."""
    plains = [plain(name) for name in names]
    return [
        [position for position, name in enumerate(plains) if name == spelling]
        for spelling in SPELLINGS[field]
        if spelling in plains
    ]


def mentions(names: list[str], field: str) -> list[int]:
    """The positions of names that hold `field` as one word, like `SPY.Close` or `Volume BTC`."""
    found = []
    for position, name in enumerate(names):
        words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
        if field in words and not any(re.fullmatch(_OTHER, word) for word in words):
            found.append(position)
    return found


def time_candidates(names: list[str]) -> list[int]:
    """The positions of names that may hold the bar's time, best first."""
    known = [position for found in matches(names, "time") for position in found]
    return known + [
        position
        for position, name in enumerate(map(plain, names))
        if position not in known
        and re.search("time|date|时间|日期|indexlevel", name)
        and not re.search("updat|creat|insert|expir|list|frame|zone|更新|上市", name)
    ]
