import pickle
import re
from pathlib import Path
from string import Formatter

import numpy as np
import polars as pl
import pytest

from schemas import words
from schemas.wording import at, count, quantity, some, year_spans
from schemas.words import LANGS, from_json, joined, named, phrases, to_json, worded

FOLDER = Path(words.__file__).parent
# The English of these is declared with the tables, commands and parameters, so they have tests of their own.
TOPICS = sorted({path.stem for path in FOLDER.glob("*/*.toml")} - {"codebook", "help", "parameters"})


@pytest.mark.parametrize("topic", TOPICS)
def test_both_languages_have_each_phrase_with_the_same_facts(topic):
    english, chinese = (
        {
            key: len(text)
            if isinstance(text, list)
            else {field.partition(".")[0] for _, field, _, _ in Formatter().parse(text) if field}
            for key, text in phrases(topic, lang).items()
        }
        for lang in LANGS
    )
    assert english == chinese


def test_every_phrase_that_the_code_names_exists():
    source = "".join(
        path.read_text(encoding="utf-8")
        for package in ("flows", "tasks", "wastegas", "warehouse", "schemas")
        for path in (FOLDER.parents[1] / package).rglob("*.py")
    )
    used = re.findall(rf'\bsay\(\s*"({"|".join(TOPICS)})\.([\w.]+)"', source)
    assert used
    assert [(topic, key) for topic, key in used if key not in phrases(topic, "en")] == []


@pytest.mark.parametrize(
    ("text", "english", "chinese"),
    [
        (quantity(1_234_567, "t"), "1,234,567 t", "123.4567 万吨"),
        (quantity(1.2e9, "m3"), "1,200,000,000 m3", "12 亿立方米"),
        (quantity(1e5, "person"), "100,000 person", "10 万人"),
        (quantity(950, "t"), "950 t", "950 吨"),
        (count(1200, "figure"), "1,200 figures", "1,200 个数据"),
        (year_spans([2004, 2005, 2009]), "2004–2005, 2009", "2004–2005、2009"),
        (some(list("abc"), 2), "a, b and 1 more", "a、b（另有 1 项）"),
    ],
)
def test_figures_and_lists_follow_the_language(text, english, chinese):
    assert (text, worded(text, "zh")) == (english, chinese)


def test_a_stored_text_can_still_be_worded_and_users_braces_stay_text():
    text = at("{0}.csv", joined([named("population", "人口"), None, quantity(np.float64(2e4), "person")]))
    for copy in (text, from_json(to_json(text), ""), pickle.loads(pickle.dumps(text))):
        assert copy == "{0}.csv: population 20,000 person"
        assert worded(copy, "zh") == "{0}.csv：人口2 万人"
    assert pl.DataFrame([{"message": text}])["message"].item() == text


def test_a_phrase_that_is_gone_gives_the_stored_message():
    for stored in ('{"$phrase": "common.gone"}', '{"$phrase": "gone.too"}', '{"$phrase": "common.at"}'):
        assert from_json(stored, "as it was") == "as it was"
