import pandas as pd
import pytest

from vwap_exp import InputError
from vwap_exp.data.reading._vocabulary import COLUMNS
from vwap_exp.data.reading.names import plain


@pytest.mark.parametrize(
    ("header", "when", "encoding"),
    [
        ("日付;時刻;始値;高値;安値;終値;出来高", "2024/03/15(金);午後 2:05", "cp932"),
        ("日時;始値;高値;安値;終値;売買高", "2024年3月15日 14時05分", "euc-jp"),
        ("일자;시간;시가;고가;저가;종가;거래량", "2024년 3월 15일;14:05", "cp949"),
        ("일시;시가;고가;저가;현재가;거래량", "2024. 3. 15. 오후 2:05:00", "utf-8"),
        ("Data;Hora;Abertura;Máximo;Mínimo;Fechamento;Quantidade", "15/03/2024;14:05", "cp1252"),
        ("Fecha;Hora;Apertura;Maximo;Minimo;Cierre;Volumen", "15 de marzo de 2024;14:05", "cp1252"),
        ("Datum;Uhrzeit;Eröffnung;Hoch;Tief;Schluss;Stück", "15. März 2024;14:05", "cp1252"),
        ("Date;Heure;Ouverture;Plus haut;Plus bas;Clôture;Volume", "15-mars-24;14h05", "mac-roman"),
        ("Дата;Время;Открытие;Максимум;Минимум;Закрытие;Объём", "15 мар 2024;14:05", "cp1251"),
        ("<ДАТА>;<ВРЕМЯ>;Откр.;Макс.;Мин.;Закр.;Объем", "15.03.2024;140500", "koi8-r"),
        ("Data;Czas;Otwarcie;Najwyższy;Najniższy;Zamknięcie;Wolumen", "2024-03-15;14:05", "cp1250"),
        ("Tarih;Saat;Açılış;Yüksek;Düşük;Kapanış;Hacim", "15.03.2024;14:05", "cp1254"),
        ("date;time;open;high;low;close;NumberOfContracts", "20240315;14:05", "ascii"),
        ("date;time;open;high;low;close;count", "20240315;14:05", "ascii"),
    ],
)
def test_a_language_is_read_in_its_own_code_page(read, header, when, encoding):
    bars = read(f"{header}\n{when};10,5;12;9;11;300".encode(encoding))
    assert bars.iloc[0].tolist() == [pd.Timestamp("2024-03-15 14:05"), 10.5, 12, 9, 11, 300]


def test_every_listed_name_is_plain_and_of_one_field():
    fields = {}
    for language in COLUMNS.values():
        for field, names in language.items():
            for name in names.split():
                assert plain(name) == name
                assert fields.setdefault(name, field) == field or name in ("price", "amount")


def test_unknown_names_with_accents_are_not_shown_as_chinese(read):
    with pytest.raises(InputError, match="'Börsenwert', 'Größe'"):
        read("time;Börsenwert;Größe\n2024-03-15 14:05;1;2".encode("cp1252"))


def test_naming_the_date_keeps_the_time(read):
    bars = read("Dia,time,close,volume\n2024-03-15,14:05,1,2", columns={"date": "Dia"})
    assert bars["time"][0] == pd.Timestamp("2024-03-15 14:05")
