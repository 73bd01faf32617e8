"""Remove the differences of typing that do not change a meaning."""

import re
import unicodedata

# Accents, Hebrew and Arabic vowel points, and the invisible marks that phone keyboards insert.
_MARKS = re.compile(
    "[\u0300-\u036f\u05b0-\u05bd\u064b-\u0655\u200b-\u200f\u202a-\u202e\u2066-\u2069\ufe0f\ufeff]"
)
_PLAIN = dict(zip("øłđðıħ’‘ʻʼ`‐‑‒–—−", "olddih'''''------", strict=True)) | {"æ": "ae", "œ": "oe", "þ": "th"}
_NOT_PLAIN = re.compile(f"[{''.join(_PLAIN)}]")
_OTHER_DIGIT = re.compile(r"[^\D0-9]")

# Nothing these readers understand is longer, and the limit bounds the work done on a pasted essay.
LONGEST_TEXT = 100


def fold(text: str) -> str:
    """Lower case, no accents, ASCII digits and dashes, single spaces."""
    if not text.isascii():
        text = _MARKS.sub("", unicodedata.normalize("NFKD", text).casefold())
        text = _NOT_PLAIN.sub(lambda letter: _PLAIN[letter[0]], text)
        text = _OTHER_DIGIT.sub(lambda digit: str(int(digit[0])), text)
    return " ".join(text.lower().split())


def fold_reply(text: str) -> str:
    """Fold a reply, dropping its emoji and the punctuation around it. Empty if it is far too long."""
    if len(text) > LONGEST_TEXT:
        return ""
    letters = "".join(" " if unicodedata.category(each) in ("So", "Sk") else each for each in text)
    return fold(letters).strip(" .,;!?¡¿\"'“”«»()。~")
