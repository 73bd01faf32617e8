"""Keeps people's text from running as a formula when a CSV file is opened in a spreadsheet."""

import re

_FORMULA_START = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r" *[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?%? *|[+-]")


def as_text_cell(text: str) -> str:
    """The text, after an apostrophe if a spreadsheet could run it. A signed number is left alone."""
    return f"'{text}" if _FORMULA_START.match(text) and not _NUMBER.fullmatch(text) else text
