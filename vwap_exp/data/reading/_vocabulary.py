"""The words of bar files in each language. To read another vendor's, add its words here.

Each list is in order of preference, and spelled as `names.plain` leaves it.
A file may leave the accents off.
"""

COLUMNS = {
    "English": {  # With the Chinese names that rank among the English.
        "time": """
            unix unixtime unixtimestamp epoch datetime datetimes timestamp timestamps tsevent
            opentime starttime windowstart siptimestamp transacttime tradetime bartime localtime
            日期时间 日期時間 交易时间 交易時間 成交时间 成交時間 时间戳 date actionday day
            time times 日期 时间 時間 tradedate tradingdate tradeday tradingday
            交易日期 交易日 成交日期 dtyyyymmdd updatetime ticktime minute dt ts t d eob bob begin
            start endtime closetime mts msofday seconds ticks""",
        "open": "open openprice openingprice startprice o priceopen",
        "high": "high highprice highestprice maxprice h pricehigh max",
        "low": "low lowprice lowestprice minprice l pricelow min",
        "close": """
            close closeprice closingprice closelast c 收盘 收盘价 收盤 收盤價 收 last lastprice
            latest ltp tradeprice price p 成交价 成交價 成交价格 成交價格 最新价 最新 现价 价格 價格
            成交 endprice adjclose adjustedclose priceclose px""",
        "volume": """
            volume vol v realvolume basevolume volumefrom tradevolume tradedvolume totalvolume
            成交量 交易量 成交数量 成交數量 成交股数 成交股數 size qty quantity tradesize lastsize
            lastqty lastvolume ltq shares sharestraded tradedquantity totaltradedquantity
            volumetraded numberofcontracts noofcontracts contracts contractstraded numberofshares
            noofshares tradedqty lots units sz q vo""",
        "amount": """
            amount amt turnover totalturnover money value tradedvalue quotevolume quoteassetvolume
            quoteqty volumeto notional dollarvolume valuetraded candleacctradeprice cost""",
        "vwap": "vwap vw wap barvwap average avgprice averageprice weightedprice price",
        "symbol": """
            symbol ticker tscode code orderbookid windcode thscode stockcode seccode secid sym ric
            instrument instrumentid contract pair 代码 代碼 股票代码 股票代碼 证券代码 證券代號
            symroot mnemonic isin 商品代號 合约 合约代码 名称 股票名称 证券名称 name""",
        # Stand-ins for a volume column.
        "ticks": "tickvol tickvolume count",
        "size": "amount s",  # of a single trade
        "up": "up upvol upvolume",
        "down": "down downvol downvolume",
    },
    "Chinese": {
        "open": "开盘 开盘价 開盤 開盤價 开",
        "high": "最高 最高价 最高價 高",
        "low": "最低 最低价 最低價 低",
        "volume": "现量 现手 手数 数量 总手 量",
        "amount": "成交额 成交額 成交金额 成交金額 金额",
        "vwap": "均价 均價",
    },
    "Japanese": {
        "time": "日時 約定日時 日付 年月日 約定日 取引日 時刻 約定時刻",
        "open": "始値 寄付 寄値",
        "high": "高値",
        "low": "安値",
        "close": "終値 引値 現在値 現値 約定値 約定値段 約定価格 約定単価 株価 値段 価格",
        "volume": "出来高 売買高 取引高 約定数量 約定株数 株数",
        "amount": "売買代金 代金",
        "symbol": "銘柄コード 証券コード コード 銘柄 銘柄名",
    },
    "Korean": {
        "time": "일시 체결일시 일자 날짜 거래일 거래일자 체결일자 체결시간 체결시각 시간 시각",
        "open": "시가",
        "high": "고가",
        "low": "저가",
        "close": "종가 현재가 체결가 체결가격 가격",
        "volume": "거래량 체결량 체결수량 수량 누적거래량",
        "amount": "거래대금 누적거래대금",
        "symbol": "종목코드 단축코드 코드 종목 종목명",
    },
    "Korean brokers' APIs": {
        "time": "cntrtm stckbsopdate stckcntghour",
        "open": "openpric stckoprc",
        "high": "highpric stckhgpr",
        "low": "lowpric stcklwpr",
        "close": "curprc stckprpr stckclpr",
        "volume": "trdeqty cntgvol",
    },
    "Portuguese": {
        "time": "datahora dataehora data datanegócio hora horário",
        "open": "abertura preçodeabertura",
        "high": "máximo máxima máx preçomáximo",
        "low": "mínimo mínima mín preçomínimo",
        "close": "fechamento fecho preçodefechamento último preço preçonegócio cotação",
        "volume": "quantidade qtd qtde quant quantidadenegociada contratos",
        "amount": "volumefinanceiro volfinanceiro financeiro",
        "vwap": "médio preçomédio",
        "symbol": "ativo papel código códigoinstrumento",
    },
    "Spanish": {
        "time": "fechahora fechayhora fecha",
        "open": "apertura preciodeapertura",
        "high": "preciomáximo alto",
        "low": "preciomínimo bajo",
        "close": "cierre preciodecierre preciocierre precio cotización",
        "volume": "volumen títulos cantidad acciones volumennominal",
        "amount": "efectivo importe monto montonegociado",
        "vwap": "preciomedio preciopromedio",
        "symbol": "símbolo especie emisora nemotécnico",
    },
    "German": {
        "time": "datumzeit datumuhrzeit zeitstempel datum handelstag uhrzeit zeit",
        "open": "eröffnung eroeffnung eröffnungskurs erster",
        "high": "hoch höchst höchstkurs hoechstkurs",
        "low": "tief tiefst tiefstkurs",
        "close": "schluss schluß schlusskurs schlußkurs letzter kurs preis",
        "volume": "stück stücke stueck stuecke stückzahl handelsvolumen menge kontrakte",
        "amount": "umsatz",
        "symbol": "wkn kürzel wertpapier",
    },
    "French": {
        "time": "dateheure dateetheure horodatage heure",
        "open": "ouverture ouv coursdouverture premier",
        "high": "plushaut haut",
        "low": "plusbas bas",
        "close": "clôture clot coursdeclôture fermeture dernier derniercours cours prix",
        "volume": "volumes quantité qté titres titreséchangés nombredetitres",
        "amount": "capitaux capitauxéchangés montant",
        "symbol": "symbole mnémo",
    },
    "Russian": {
        "time": "датавремя датаивремя дата датасделки время времясделки",
        "open": "открытие откр ценаоткрытия",
        "high": "максимум макс максимальнаяцена максцена",
        "low": "минимум мин минимальнаяцена минцена",
        "close": "закрытие закр ценазакрытия последняя посл цена",
        "volume": "объем объём количество колво",
        "amount": "оборот сумма",
        "vwap": "средневзвешеннаяцена",
        "symbol": "тикер инструмент код кодинструмента бумага",
    },
    "Italian": {
        "time": "dataora ora orario",
        "high": "massimo",
        "low": "minimo",
        "close": "chiusura prezzo",
        "volume": "volumi quantità",
        "amount": "controvalore",
        "symbol": "titolo",
    },
    "Dutch and Swedish": {
        "time": "tijd tid",
        "open": "opening openingskoers öppning öppningskurs",
        "high": "hoog hoogste högsta",
        "low": "laag laagste lägsta",
        "close": "slot slotkoers koers stängning stängningskurs senast",
        "volume": "aantal volym antal",
        "amount": "omzet omsättning",
    },
    "Polish": {
        "time": "czas godzina",
        "open": "otwarcie",
        "high": "najwyższy maksimum",
        "low": "najniższy",
        "close": "zamknięcie cena",
        "volume": "wolumen",
        "amount": "obrót",
    },
    "Turkish": {
        "time": "tarih saat",
        "open": "açılış acilis",
        "high": "yüksek enyüksek",
        "low": "düşük endüşük",
        "close": "kapanış kapanis fiyat",
        "volume": "miktar adet hacim",
        "symbol": "sembol",
    },
    "Arabic": {
        "time": "التاريخ الوقت",
        "open": "افتتاح الافتتاح",
        "high": "أعلى الأعلى",
        "low": "أدنى الأدنى",
        "close": "إغلاق الإغلاق",
        "volume": "الكمية الحجم الكميةالمتداولة",
        "amount": "القيمة",
    },
}

# In the name of a volume, these say that it is money.
MONEY = r"(?i)[$€£¥₹₩₽]|\w[ _(,]+(?:usd[tc]?|eur|gbp|cny|jpy|krw|inr|brl|rub|руб|currency)\W*$"

# How each month's name begins: in English, German, French, Spanish, Portuguese, Italian, Russian.
MONTHS = {
    "jan": "jan jän ene gen янв",
    "feb": "feb fév fev фев",
    "mar": "mar mär mrz мар",
    "apr": "apr avr abr апр",
    "may": "may mai mag май мая",
    "jun": "jun juin giu июн",
    "jul": "jul juil lug июл",
    "aug": "aug aoû aou ago авг",
    "sep": "sep set сен",
    "oct": "oct okt out ott окт",
    "nov": "nov ноя",
    "dec": "dec dez déc dic дек",
}
WEEKDAYS = (
    r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?:星期|周|週)[一二三四五六日天]"
    r"|[月火水木金土日]曜日?|\([月火水木金土日월화수목금토일]\)|[월화수목금토일]요일"
)
MORNING, AFTERNOON = ("上午", "午前", "오전"), ("下午", "午後", "오후")

# Tried in this order where the words that they reveal do not decide.
CODE_PAGES = (
    *("gb18030", "cp1252", "cp950", "cp932", "cp949", "euc-jp", "cp1251", "koi8-r", "cp866"),
    *("cp1250", "cp1254", "cp1256", "cp850", "mac-roman", "latin-1"),
)
