"""Guessing a Windows code page, by which reading of the bytes looks most like a language.

A table often has only a name or two outside ASCII. The general detectors need sentences, and take
a few Cyrillic or Chinese words for Korean. Each reading is priced in bits here; the cheapest wins.
"""

import math
import re
from collections.abc import Callable
from functools import partial

_ODD, _ASCII = 22.0, 4.5

# The letters outside ASCII, from common to rare, and the bits by which the language is unlikely.
_LATIN = (
    ("cp1252", "üäößé", 0), ("cp1252", "éèàêçôîâûùëïœ", 0), ("cp1252", "óíáñéúü", 0),
    ("cp1252", "ãçáéíóêõúâôà", 0), ("cp1252", "àèùòìé", 0), ("cp1252", "äöåé", 0),
    ("cp1252", "åøæé", 0), ("cp1252", "áðíóþéúöæý", 3), ("cp1250", "łęążóśćńź", 3),
    ("cp1250", "íáěýčřžéšůúňťďľô", 3), ("cp1250", "éáöóőüíúű", 3), ("cp1250", "ăîşţâ", 4),
    ("cp850", "üäößéèàçóñ", 7), ("cp1250", "čšžćđ", 4), ("cp1254", "ıüşçğöİ", 3),
)  # fmt: skip
_OTHER_ALPHABETS = (
    ("cp1251", "оаеинтрслквпмдузябыгьчшйхжцюіщфэъёїєўґјљњћђ", 2),
    ("cp866", "оаеинтрслквпмдузябыгьчшйхжцющфэъё", 8),
    ("cp1253", "αοτιενρσπκμςηυλίάόέδγωήχθύφώβξζψϊ", 5),
    ("cp1255", "יוהלמרתבאשנעדקחכפםסןגטצזךףץ", 6),
    ("cp1256", "اليمونرتبةعدسفهكقأحجشطصىخإزثضذغئءظآؤ", 6),
    ("cp874", "านรอกเง่มย้วัลดทีติสะบปคหแพขจไืชใุู์ำ็โึถผศซณษธญภฟฝ", 6),
)  # fmt: skip
_FINAL_FORMS = "ςםןךףץ"
_SIGNS = "°µ€£²³–—’‘“”„«»§×±½¼¾…®©™·•№ºª\xa0"
# Percentages of Hangul's initial consonants, vowels and final consonants, in Unicode's order.
_INITIALS = (13, 0.7, 6.5, 8.5, 0.8, 7, 5, 4.5, 0.2, 8.5, 0.3, 22, 8.5, 0.2, 3, 1.2, 1.8, 1.8, 6.5)
_VOWELS = (21, 4.7, 0.8, 0.02, 10.5, 4.5, 4.8, 0.6, 10, 2, 0.1, 1.1, 1.1, 7, 0.7, 0.05, 0.6, 1.2,
           12.5, 1.8, 15)  # fmt: skip
_FINALS = (55, 5.5, 0.1, 0.01, 14, 0.02, 0.2, 0.2, 9, 0.05, 0.03, 0.02, 0.01, 0.01, 0.01, 0.02, 3,
           1.7, 0.2, 0.9, 1.8, 8, 0.1, 0.1, 0.01, 0.2, 0.2, 0.1)  # fmt: skip


def likeliest(data: bytes) -> str | None:
    """The code page, or None if none can decode the bytes."""
    words = re.findall(rb"[^\t\r\n,;\"]+", data[:200_000])
    words = [word for word in words if not word.isascii()]
    sample = b",".join(list(dict.fromkeys(word for word in words if len(word) < 200))[:300])
    priced = []
    for page, bits_of, prior in _LANGUAGES:
        try:
            priced.append((prior + bits_of(sample.decode(page)), page))
            data.decode(page)
        except UnicodeDecodeError:
            priced = [entry for entry in priced if entry[1] != page]
    return min(priced)[1] if priced else None


def _alphabet_bits(letters: str, is_latin: bool, text: str) -> float:
    # Zipf's law, flattened at the top; in Latin text, few letters are outside ASCII.
    total = sum(1 / (rank + 4) for rank in range(len(letters)))
    bits = 0.0
    for before, char, after in zip(" " + text, text, text[1:] + " "):
        rank = max(letters.find(char), letters.find(char.lower()))
        if char.isascii():
            bits += _ASCII
        elif rank < 0:
            within_word = before.isalpha() and after.isalpha() and char not in "’\xa0"
            bits += 9 if char in _SIGNS and not within_word else _ODD - 5 * char.isalpha()
            bits += 14 * (not is_latin and _is_beside_latin(before, after))
        else:
            bits += math.log2(total * (rank + 4)) + 3 * is_latin
            bits += 10 * (before.islower() and char.isupper())
            bits += 10 * (before.isupper() and char.isupper() and after.islower())
            if is_latin:
                bits += 3 * (not before.isascii()) + 3 * (not _is_beside_latin(before, after))
            else:
                bits += 14 * _is_beside_latin(before, after)
                bits += 10 * (char in _FINAL_FORMS and after.isalpha())
    return bits


def _is_beside_latin(before: str, after: str) -> bool:
    return any(char.isascii() and char.isalpha() for char in (before, after))


def _ideograph_bits(page: str, common: tuple[int, int], text: str) -> float:
    """Each standard keeps its everyday characters in one range of codes."""
    bits = 0.0
    for before, char, after in zip(" " + text, text, text[1:] + " "):
        code = int.from_bytes(char.encode(page, errors="replace"))
        if char.isascii():
            # Of these languages, only Korean sets its words apart.
            is_gap = char == " " and not before.isascii() and not after.isascii()
            bits += _ASCII + 12 * (is_gap and page != "cp949")
            continue
        if page == "cp949" and common[0] <= code <= common[1] and code & 0xFF > 0xA0:
            bits += _syllable_bits(char)
        elif page == "cp932" and "ぁ" <= char <= "ー":
            bits += 7.5
        elif common[0] <= code <= common[1] and (page in ("cp932", "cp950") or code & 0xFF > 0xA0):
            bits += 11.5
        elif "ｦ" <= char <= "ﾟ" or "\u3000" <= char <= "】" or "！" <= char <= "～":
            bits += 10
        else:
            bits += 19
        bits += 6 * _is_beside_latin(before, after)
    return bits


def _syllable_bits(char: str) -> float:
    rest, final = divmod(ord(char) - ord("가"), len(_FINALS))
    initial, vowel = divmod(rest, len(_VOWELS))
    by_its_letters = _INITIALS[initial] * _VOWELS[vowel] * _FINALS[final] / 1e6
    return -math.log2(0.85 * by_its_letters + 0.15 / 2350)


_LANGUAGES: list[tuple[str, Callable[[str], float], float]] = [
    *((page, partial(_alphabet_bits, own, True), prior) for page, own, prior in _LATIN),
    *((page, partial(_alphabet_bits, own, False), prior) for page, own, prior in _OTHER_ALPHABETS),
    *(
        (page, partial(_ideograph_bits, page, common), prior)
        for page, common, prior in (
            ("gb18030", (0xB0A1, 0xD7F9), 1),
            ("cp932", (0x889F, 0x9872), 3),
            ("cp949", (0xB0A1, 0xC8FE), 2),
            ("cp950", (0xA440, 0xC67E), 4),
        )
    ),
]
