import re
from collections import defaultdict

from schemas.codebook import codebook, phrase_key
from schemas.table import name_of
from schemas.tables.catalogue import RELEASE_TABLES
from schemas.words import phrases
from warehouse.layout import stored_columns

EXPORTED = {table: stored_columns(table) for table in RELEASE_TABLES}
CHINESE = phrases("codebook", "zh")


def test_every_table_column_and_unit_has_its_chinese_and_none_is_stale():
    needed = {f"table.{name_of(table)}" for table in EXPORTED}
    for table, columns in EXPORTED.items():
        needed |= {phrase_key(table, column, CHINESE) for column in columns}
        needed |= {f"unit.{column.unit}" for column in columns if column.unit}
    assert needed == set(CHINESE)


def test_columns_share_their_chinese_only_if_they_share_their_english():
    english = defaultdict(set)
    for table, columns in EXPORTED.items():
        for column in columns:
            english[phrase_key(table, column, CHINESE)].add(column.description)
    assert {key: texts for key, texts in english.items() if len(texts) > 1} == {}


def test_the_codes_stay_and_the_rest_follows_the_language():
    english, chinese = codebook(EXPORTED, "en"), codebook(EXPORTED, "zh")
    assert english["table", "column", "key"].equals(chinese["table", "column", "key"])
    for book, unit, words in (
        (english, "t", "Methane that reaches the air"),
        (chinese, "吨", "排入大气的甲烷"),
    ):
        (row,) = book.filter(table="landfill_methane", column="ch4_emitted_t").to_dicts()
        assert (row["unit"], row["description"]) == (unit, words)
    codes = re.compile(r"\b[a-z]\w*_[a-z0-9_]*[a-z0-9]\b", re.ASCII)
    for name in ("description", "table_description"):
        for en, zh in zip(english[name], chinese[name], strict=True):
            assert set(codes.findall(en)) <= set(codes.findall(zh)), en
