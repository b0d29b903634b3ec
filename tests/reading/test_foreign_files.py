"""Code pages, and statistical programs' files. Expected values are those written into each file."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import vecore
from vecore.base.paths import SAMPLE_FOLDER
from vecore.reading.dialogue.source import Source
from vecore.reading.files.decoding import decode

LABELS = {
    "cp1251": ["Москва Казань", "дети взрослые", "Київ Львів", "МОСКВА ОМСК", "муж жен", "София Варна", "Уфа"],
    "cp1253": ["Αθήνα Πάτρα", "παιδιά ενήλικες", "ΑΘΗΝΑ ΠΑΤΡΑ", "Κρήτη"],
    "cp1255": ["חיפה ירושלים", "ילדים מבוגרים", "צפון דרום", "גברים נשים"],
    "cp1256": ["القاهرة الرياض", "أطفال بالغون", "ذكور إناث", "تهران شيراز", "دبي عمان"],
    "cp874": ["กรุงเทพ เชียงใหม่", "เด็ก ผู้ใหญ่", "ชาย หญิง", "ภูเก็ต"],
    "cp932": ["東京 大阪", "男性 女性", "ワクチン プラセボ", "65歳以上", "こども おとな"],
    "gb18030": ["北京 上海", "儿童 成人", "男 女", "广州 深圳"],
    "cp950": ["台北 高雄", "兒童 成人", "男性 女性"],
    "cp949": ["서울 부산", "어린이 성인", "남자 여자", "대구 인천", "65세"],
    "cp1250": ["Łódź Kraków", "Gdańsk Poznań", "mężczyźni kobiety", "Wrocław", "děti dospělí", "Győr Pécs", "Iaşi Constanţa", "Śląsk"],
    "cp1254": ["İstanbul İzmir", "aşılı aşısız", "Muğla Eskişehir", "Kadın Erkek", "çocuk yetişkin"],
    "cp1257": ["Klaipėda Panevėžys"],
    "cp1252": ["Île Rhône", "Köln München", "España Cádiz", "São Conceição", "Århus Tromsø", "età città", "0–4 5–17", "Größe", "à é", "1\u00a0234", "µg °C", "élève créée", "Ísafjörður Þórshöfn", "ÉTÉ", "Nº 1ª", "£5 €5", "Hämeenlinna Jyväskylä", "Niño", "Liège", "l’été"],
}  # fmt: skip


@pytest.mark.parametrize(
    ("page", "labels"), [(page, x) for page, each in LABELS.items() for x in each]
)
def test_a_few_short_labels_show_the_code_page(page, labels):
    rows = [
        f"{label},{group},100,5"
        for label in labels.split(" ")
        for group in ("vaccinated", "unvaccinated")
    ]
    text = "\n".join(["stratum,group,people,cases", *rows])
    assert decode(text.encode(page))[0] == text


def dta(frame, **options):
    saved = io.BytesIO()
    frame.to_stata(saved, write_index=False, **options)
    return saved.getvalue()


PEOPLE = pd.DataFrame(
    {
        "id": [1, 2, 3],
        "group": np.array([0, 0, 1], "int8"),
        "vaccinated_on": pd.to_datetime(["2023-10-02", None, None]),
        "weight": np.array([0.1, np.nan, 70], "float32"),
    }
)
OPTIONS = {
    "convert_dates": {"vaccinated_on": "td"},
    "value_labels": {"group": {0: "none", 1: "nasal"}},
}


@pytest.mark.parametrize("byteorder", ["<", ">"])
@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_stata_labels_dates_and_missing_values(version, byteorder):
    sheet = Source.of(dta(PEOPLE, version=version, byteorder=byteorder, **OPTIONS)).sheets[""]
    assert sheet.headings == list(PEOPLE)
    assert sheet.body.to_numpy().tolist() == [
        ["1", "none", "2023-10-02", "0.1"],
        ["2", "none", "", ""],
        ["3", "nasal", "", "70"],
    ]
    assert not sheet.notes


def test_stata_labels_that_two_codes_share():
    sheet = Source.of(
        dta(PEOPLE, value_labels={"group": {0: "x", 1: "x"}, "id": {1: "one"}})
    ).sheets[""]
    assert sheet.body[["id", "group"]].to_numpy().tolist() == [["one", "0"], ["2", "0"], ["3", "1"]]
    assert "share a value label" in sheet.notes[0]


def test_stata_special_missing_values_get_a_caution():
    content = dta(pd.DataFrame({"a": np.array([77, 78], "int8"), "b": np.array([79, 80], "int8")}))
    sheet = Source.of(content.replace(b"MONP", b"MON\x66")).sheets[""]  # 102 is ".a" in a byte.
    assert sheet.body["b"].tolist() == ["79", ""]
    assert '.a to .z in "b"' in sheet.notes[0]


@pytest.mark.parametrize("version", [114, 118])
def test_a_stata_file_that_is_cut_short(version):
    content = dta(PEOPLE, version=version)
    for size in range(12, len(content) - 70 * (version > 114), 97):
        with pytest.raises(vecore.InputError, match="Stata"):
            Source.of(content[:size])


def test_the_limits_hold_for_stata(refusal):
    content = dta(PEOPLE)
    assert "6,000,000 rows" in refusal(
        content[:6] + (6_000_000).to_bytes(4, "little") + content[10:]
    )


# Each begins as its format does.
@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"$FL2@(#) IBM SPSS STATISTICS", "SPSS"),
        (bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011"), "sas7bdat"),
        (b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!", "xport"),
        *(
            (pack(b"X\n\0\0\0\3" + bytes(50)), "(rds)")
            for pack in (bytes, gzip.compress, bz2.compress, lzma.compress)
        ),
        (gzip.compress(b"RDX3\nX\n" + bytes(50)), "RData"),
    ],
    ids=range(8),
)
def test_other_programs_are_named(refusal, start, name):
    assert name in refusal(start)
    assert "Export it as CSV" in refusal(start)


def test_a_python_without_lzma_reads_all_but_the_files_that_need_it(tmp_path):
    (packed := tmp_path / "a.rds").write_bytes(lzma.compress(b"X\n\0\0\0\3" + bytes(50)))
    without = "import sys; sys.modules['_lzma'] = None; from vecore.cli import run; run()"

    def estimate(file):
        command = [sys.executable, "-c", without, "estimate", file]
        return subprocess.run(command, capture_output=True, text=True)

    assert "79.8%" in estimate(SAMPLE_FOLDER / "texas_2000.csv").stdout
    assert "this Python lacks the module lzma" in estimate(packed).stderr
