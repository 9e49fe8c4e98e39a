"""What order and broker systems call each column, best spelling first, as `plain` leaves them."""

from vwap_exp.data.fills import _SIDE_COLUMNS
from vwap_exp.data.reading.names import SPELLINGS

Names = dict[str, list[str]]

_ORDER_IDS = "orderid clordid ordernumber orderno orderref 订单号 订单编号 委托编号 合同编号"
_PARENT_IDS = "parentid parentorderid parentorder"
_SHARED = {
    "symbol": [*SPELLINGS["symbol"], "stock", "security", "securityid", "asset"],
    "side": list(_SIDE_COLUMNS),
}


def _names(**fields: str) -> Names:
    return _SHARED | {field: spellings.split() for field, spellings in fields.items()}


ORDERS = _names(
    id=f"id {_ORDER_IDS} {_PARENT_IDS} order ref reference ticket",
    date="date tradedate tradingdate orderdate tradingday day datum 日期 交易日期 委托日期",
    quantity="quantity qty orderqty orderquantity size ordersize shares volume 数量 委托数量",
    start="start starttime from begin effectivetime 开始时间",
    end="end endtime to until expiretime 结束时间",
    limit="limit limitprice limitpx lmt lmtprice pricelimit 限价 委托价格",
    max_participation="""
        maxparticipation maxparticipationrate maxparticipationpct participationcap maxpov
        maxpctvol maxvolume cap participation participationrate pov 最大参与率""",
    lot="lot lotsize roundlot",
    auctions="auctions auction",
)
FILLS = _names(
    id=f"{_PARENT_IDS} {_ORDER_IDS} id",  # Beside an order's id, a bare id is the fill's own.
    quantity="""
        lastqty lastshares fillqty fillquantity fillsize execqty quantity qty size shares filled
        filledqty filledquantity executedqty executedquantity volume 成交数量 成交量 数量""",
    price="""
        lastpx fillprice fillpx execprice executionprice price px tradeprice tprice filledprice
        avgprice averageprice avgpx 成交价格 成交价 成交均价 价格""",
    fee="fee fees commission commissions comm commfee ibcommission 手续费 佣金 印花税 过户费",
)
