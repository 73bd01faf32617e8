"""How many people an analysis needs. These are the project's own rules of thumb.

Most fits will return numbers for a handful of people. Below the floor the report prints none of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from research.reports import Statement
from scoring.psychometrics.problems import require_people


@dataclass(frozen=True)
class Need:
    floor: int
    advised: int

    def require(self, found: int, who: str = "people with complete answers") -> None:
        require_people(found, self.floor, who)

    def caution(self, subject: str, found: int, who: str = "people") -> Iterator[Statement]:
        if self.floor <= found < self.advised:
            yield Statement(
                f"{subject}: {found} {who} is a small sample for this, where {self.advised} or more are "
                "advisable. Treat the estimates as provisional."
            )


COEFFICIENT = Need(10, 50)
EACH_GROUP = Need(5, 30)
RASCH_MODEL = Need(50, 200)
GRADED_MODEL = Need(100, 250)


def factor_model(items: int) -> Need:
    return Need(max(30, 3 * items), max(100, 5 * items))
