"""Which code page a text is in, judged by its words beyond ASCII alone.

Each language prices those words as its code page would spell them, in about the negative logarithm
of their chance, and the cheapest wins. The prices are rough ranks, and not measured frequencies.
"""

import math
import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

_MOST_WORDS = 300
_ASCII_LETTER, _SIGN, _FOREIGN, _MISPLACED, _UNREADABLE = 3.0, 6.0, 12.0, 6.0, 30.0
_SIGNS = "\u00a0–—‘’“”„«»…•·°±×µ€£§©®†‡²³½ºª¿¡´≤≥，、。・（）：％～〜－＜＞　،"
_FINAL_LETTERS = "ςךםןףץةى"
_NEVER_FINAL = "σכמנצเแโใไั"
_THAI_MARKS = "ัิีึืฺุู็่้๊๋์ํ"
_NEVER_FIRST = f"ыьъ{_FINAL_LETTERS}{_THAI_MARKS}ะาำๆ"
_GREEK_STRESS = "άέήίόύώΐΰ"


class Language(NamedTuple):
    page: str
    script: str  # "latin", "alphabet", or "wide" for two bytes a character.
    letters: str  # Beyond ASCII. Those of an alphabet come commonest first.
    handicap: float = 3.0  # Western text is the likeliest, so it wins where nothing else tells.


_KOREAN = (
    "이다의는에을하가고지기사리서자대한로도시인수어정나일아구부전상주제해성동소장보국원적라스여"
    "신경화공연무세비개계방미문중선위관조유내우만과학마회요용명치분행산안진영모교생발실간재물남"
    "울천광강충북청포창양평군읍면령층별접종백약례환감염확검증음체합총년월그룹집단노병입망완료차"
    "역험위독코및초등유형질건결률율수호흡반응투상태추첫째녀후당통표식금오트터파현임근속목김해항"
)
_CHINESE = (
    "的一是不了在人有中大为上个国以要时来用生到作地于出分对成会可主发年动同工能下子种面后多定行"
    "学法民得经十三等部度家高水化自二理小实加量体制机本性合开其前外天四日义平全重新内数正心明原"
    "北京海广州深圳津庆南东西山河湖江苏浙安徽福建川云贵陕甘肃宁青吉林辽黑龙台湾香港澳门武汉杭都"
    "省市县区城乡镇村男女儿童少老岁龄组别层疫苗接未已病例照总计阳阴检测感染确诊死亡住院症慰剂周月"
    "婴幼及农医流状态轻结果完第针次群沙沈郑厦连苏无锡"
    "國為個來時對會發動種後學經體機開義內數廣慶東蘇雲貴臺灣門漢縣區鄉鎮兒歲齡組別層總計陽陰檢測"
    "確診劑週嬰農醫狀態輕結針雄桃園竹基隆嘉屏宜蘭花蓮彰投栗"
)
_JAPANESE = (
    "日一国人年大十二本中長出三時行見月分後前生五間上東四今金九入学高円子外八六下来気小七山話女"
    "北午百書先名川千水半男西電校語土木京都阪府県市区町村道海神奈愛知福岡札幌横浜古屋沖縄広島宮"
    "城歳代齢層群接種未済症例対照数計合陽陰性検査感染者患発死亡院重児成若以満非有無全体地域週回"
)
_WESTERN = "éèàêçôîâûùëïœü", "üäößé", "óíáñéúü", "ãçáéíóêõúâôà", "àèùòéì", "åøæäöé"
_LANGUAGES = (
    *(Language("cp1252", "latin", each, float("ò" in each)) for each in _WESTERN),
    Language("cp1252", "latin", "íáðóæöúþéý", 5),
    *(Language(x, "latin", y, 2.5) for x in ("mac_roman", "cp850") for y in _WESTERN),
    Language("cp852", "latin", "łóęąśżńćź", 5),
    Language("cp852", "latin", "íáěéřčžýšůňúťďľôä", 5),
    Language("cp866", "alphabet", "оаеинтсрвлкмдпуяыьгзбчйхжшюцщэфъё", 4),
    Language("cp1250", "latin", "łóęąśżńćź"),
    Language("cp1250", "latin", "íáěéřčžýšůňúťďľôä"),
    Language("cp1250", "latin", "éáöőóüíúű"),
    Language("cp1250", "latin", "ăşţîâ"),
    Language("cp1250", "latin", "čšžćđ"),
    Language("cp1254", "latin", "ıİüşçğöâ", 2.5),
    Language("cp1257", "latin", "ėšųįžąūčę", 4),
    Language("cp1257", "latin", "āēīšūņļžķģč", 4),
    Language("cp1251", "alphabet", "оаеинтсрвлкмдпуяыьгзібчйхжшюцщэфїєъёјљњћђџґў"),
    Language("cp1253", "alphabet", "αοειτνρσηκςμπλυάίέόήγδωύθχώφβξζψϊϋΐΰ"),
    Language("cp1255", "alphabet", "יוהלראתבמשנםעדחקפסכגןטצזךףץ"),
    Language("cp1256", "alphabet", "اليمنورتبةدعسفهقكأحجشطصخإىضزذثغئءظؤآپچگکژ"),
    Language("cp874", "alphabet", "านรอกเง่ม้ยัวีดลทิสตหคะบปชขแพุไจูใื็โำ์ึถผศซธญณษภฉฐฟฝฮฤฎฏฑฒฬฆๆ๊๋ฯ"),
    Language("cp932", "wide", _JAPANESE),
    Language("cp949", "wide", _KOREAN),
    Language("gb18030", "wide", _CHINESE),
    Language("cp950", "wide", _CHINESE),
)
# Each of these standards keeps its everyday characters in one run of codes.
_EVERYDAY = {
    "cp932": rb"[\x82\x83\x88-\x98].|\x81[\x58\x5b]",
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa4-\xc6].",
}


def likeliest_code_page(content: bytes) -> str:
    words = list(islice(_odd_words(content), _MOST_WORDS))
    is_mac = b"\r" in content and b"\n" not in content  # By its ends of lines.

    def price(language: Language) -> float:
        texts = (word.decode(language.page, errors="replace") for word in words)
        handicap = 0 if is_mac and language.page == "mac_roman" else language.handicap
        return handicap + sum(_text_price(text, language) for text in texts)

    return min(_LANGUAGES, key=price).page


def _odd_words(content: bytes) -> Iterator[bytes]:
    """Each once. Bytes from "@" up stay in a word, since they can end a two-byte character."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(first.start() - 60, 0) if first else 0
    words = dict.fromkeys(re.findall(rb"[\x40-\xff]+", content[start : start + 1_000_000]))
    return (word[:120] for word in words if not word.isascii())


def _text_price(text: str, language: Language) -> float:
    price = sum(_letter_price(letter, language) for letter in text)
    for word in re.findall(rf"(?:[^\W\d_ºªµ²³½]|[{_THAI_MARKS}])+", text):
        if not word.isascii():
            price += _MISPLACED * _oddities(word, language)
    # Few signs stand inside a word, or before one.
    return price + _MISPLACED * len(re.findall(r"[£§©®±µ€][^\W\d]{2}|[³²¿¡½º][^\W\d]", text))


@cache
def _letter_price(letter: str, language: Language) -> float:
    if letter.isascii():
        return _ASCII_LETTER
    if letter in "ºª°\u00a0–" and language.script == "latin":
        return 4.5
    if letter in _SIGNS:
        return _SIGN + 2 * (language.script == "wide")
    if letter == "\ufffd" or unicodedata.category(letter) in ("Cc", "Co"):
        return _UNREADABLE
    if language.script == "wide":
        if letter in language.letters or (language.page == "cp932" and "ぁ" <= letter <= "ー"):
            return 5.8
        code = letter.encode(language.page, errors="replace")
        return 9.0 if re.fullmatch(_EVERYDAY[language.page], code, re.DOTALL) else 15.0
    rank = max(map(language.letters.find, (letter, letter.lower())))
    if rank < 0:
        return _FOREIGN
    if language.script == "latin":
        return 3.5 + 0.5 * math.log(rank + 1)
    size = len(language.letters)
    return math.log(size / 4) + 4 * rank / size


def _oddities(word: str, language: Language) -> float:
    """How many rules of spelling the word breaks. A loose rule counts for a part of one."""
    broken: float = not (word.isupper() or word[1:] == word[1:].lower())
    if language.script == "latin":
        runs = re.findall(r"[^\0-\x7f]{2,}", word)
        if language.page in ("mac_roman", "cp850"):  # Their letters are signs in Windows: £, €, –.
            broken += 0.5 * (len(word) == 1)
        # Where other pages' letters land, Western ones seldom stand.
        if language.page in ("cp1252", "mac_roman", "cp850"):
            broken += 0.6 * len(re.findall(r"ñ(?![aeiouáéíóú])|õ(?!e)|ì.|^è[^r]|ãr", word))
        return broken + sum(0.15 + 0.6 * (len(run) - 2) for run in runs)
    mixed = len(re.findall(r"(?=[A-Za-z][^A-Za-z]|[^A-Za-z][A-Za-z])", word))
    if language.script == "wide":
        return mixed * (1 if re.search("[a-z]", word) else 0.4)
    small = word.lower()
    broken += 1.5 * mixed + 0.6 * (len(word) == 1) + 0.15 * math.sqrt(len(word)) * word.isupper()
    broken += (small[0] in _NEVER_FIRST) + (small[-1] in _NEVER_FINAL)
    broken += sum(letter in _FINAL_LETTERS for letter in small[:-1])
    if language.page == "cp1253" and len(word) > 3 and not word.isupper():
        broken += 0.7 if sum(letter in _GREEK_STRESS for letter in small) != 1 else -0.3
    if language.page == "cp1253":
        broken += not re.search(f"[αεηιουω{_GREEK_STRESS}]", small)
    if language.page in ("cp1251", "cp866"):
        broken += len(
            re.findall(r"[^аеёиоуыэюяіїєьъ]{4}|[^аеёиоуыэюяіїє]й|[аеиоуыэюя][ыьъ]", small)
        )
        broken += 0.25 * word.islower()  # Hebrew's bytes are those of small Cyrillic letters.
    if language.page == "cp874":
        broken += len(re.findall(r"[^ก-ฮ][ัิีึืุู็]|[เแโใไ][^ก-ฮ]|[ก-ฮ]{5}", word))
    return broken
