"""One validation under way: what every section reads, and the figures gathered for the summary."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TypeAlias, TypeVar

from research.reports import Block, Cell, Interval, Statement, not_computed
from research.validation.plan import Plan
from research.validation.sample import Sample
from scoring.instrument import Scale
from scoring.psychometrics.inputs import Bounds, Progress
from scoring.psychometrics.problems import NotComputable

Blocks: TypeAlias = Iterator[Block]
Row: TypeAlias = dict[str, Cell]
# Called with what is being worked on, the steps done, and the steps there are at most.
Watch: TypeAlias = Callable[[str, int, int], None]
Result = TypeVar("Result")


def unwatched(task: str, done: int, total: int) -> None:
    """The watch of a caller who shows no progress."""


@dataclass(frozen=True)
class Run:
    sample: Sample
    plan: Plan
    watch: Watch
    found: dict[tuple[str | None, str], tuple[float, Bounds | None]] = field(default_factory=dict)

    def progress(self, task: str) -> Progress:
        return partial(self.watch, task)

    def record(self, scales: Iterable[Scale], statistic: str, value: float, ci: Bounds | None = None) -> None:
        """Keep a figure, by the name that instrument files give it, to set beside the published one."""
        for scale in scales:
            self.found[scale.id, statistic] = value, ci

    def record_overall(self, statistic: str, value: float, ci: Bounds | None = None) -> None:
        self.found[None, statistic] = value, ci

    def published(self, scales: Iterable[Scale], statistic: str, item: str | None = None) -> float | None:
        wanted = {(scale.id, statistic, item) for scale in scales}
        figures = self.sample.instrument.published
        return next((f.value for f in figures if (f.scale, f.statistic, f.item) in wanted), None)


class Attempts:
    """For a table with a row per fit: runs each, and keeps the reasons of those that failed."""

    def __init__(self) -> None:
        self._subjects: dict[str, list[str]] = {}

    def attempt(self, subject: str, fit: Callable[..., Result], *arguments: object) -> Result | None:
        try:
            return fit(*arguments)
        except NotComputable as problem:
            self.failed(subject, problem)
            return None

    def failed(self, subject: str, problem: NotComputable) -> None:
        self._subjects.setdefault(str(problem), []).append(subject)

    def statements(self) -> Iterator[Statement]:
        for reason, subjects in self._subjects.items():
            yield not_computed("; ".join(subjects), reason)


def interval(bounds: Bounds | None) -> Interval | None:
    return None if bounds is None else Interval(*bounds)


def without_empty_columns(rows: list[Row]) -> list[Row]:
    filled = {heading for row in rows for heading, cell in row.items() if cell is not None}
    return [{heading: cell for heading, cell in row.items() if heading in filled} for row in rows]
