"""What a cell means as an answer to an item: a code, a label, a number or a gap."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from scoring.answers import read_number, read_option
from scoring.instrument import Item, Option

_BLANKS = frozenset({"", "na", "n/a", "nan", "<na>", "null", ".", "-", "–", "—", "#n/a", "#null!"})
_TRUTHS = {"true": 1.0, "y": 1.0, "false": 0.0, "n": 0.0}


def number_in(cell: str) -> float | None:
    # Spreadsheets mark a number kept as text with '3 or ="3".
    text = re.sub(r"""^'|^="(.*)"$""", r"\1", cell)
    return float(text) if re.fullmatch(r"-?\d(\.\d+)?[eE][+-]?\d{1,2}", text) else read_number(text)


@dataclass(frozen=True)
class CellReader:
    wordings: Sequence[Item]  # the same item in each language
    missing: Sequence[str]
    lowest_code: int | None

    @property
    def item(self) -> Item:
        return self.wordings[0]

    def value(self, cell: str) -> float | None:
        """The item's code or number; NaN for no answer; None for a cell that cannot be one."""
        number = number_in(cell)
        if any(
            cell.casefold() == each.casefold() or (number is not None and number == number_in(each))
            for each in self.missing
        ):
            return math.nan
        if number is not None:
            return self._coded(number)
        if (value := self.labelled(cell)) is not None:
            return value
        if cell.casefold() in _BLANKS:
            return math.nan
        if self.item.kind == "yes_no":
            return _TRUTHS.get(cell.casefold())
        # "3 - Somewhat" is clear where the instrument gives step 3 no words that could disagree.
        numbered = re.match(r"(-?\d+)\s*[-–=:.)(]\s*[^\W\d]", cell)
        unworded = {option.label for option in self.item.options if option.label == str(option.code)}
        return self._coded(float(numbered[1])) if numbered and numbered[1] in unworded else None

    def labelled(self, cell: str) -> float | None:
        """The value that a cell names in words, in any language, unless the languages disagree."""
        if number_in(cell) is not None:
            return None
        options = {option.code: option for item in self.wordings if (option := read_option(item, cell))}
        return _value_of(options.popitem()[1]) if len(options) == 1 else None

    def _coded(self, number: float) -> float | None:
        low, high = self.item.range
        if self.item.kind == "number":
            return number if low <= number <= high else None
        code = number if self.lowest_code is None else number - self.lowest_code + low
        if code in self.item.codes:
            return code
        return math.nan if any(o.dont_know and o.code == number for o in self.item.options) else None


def _value_of(option: Option) -> float:
    return math.nan if option.dont_know else float(option.code)
