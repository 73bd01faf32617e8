"""How long after each day of bleeding she told of it. Memory fades, so a reviewer will ask."""

from collections.abc import Iterable
from datetime import date
from typing import Protocol

from scheduler.cycle.history import DAY, PERIOD_DAYS, CycleHistory, Report, Reported, standing_reports


class DatedReport(Report, Protocol):
    @property
    def reported_on(self) -> date | None: ...


def days_late(history: CycleHistory, reports: Iterable[DatedReport]) -> dict[date, int]:
    """By day of bleeding or spotting: 0 if she told of it that day. Left out where that was not stored."""
    told: dict[date, date] = {}
    for report in standing_reports(reports):
        if report.reported_on is None:
            continue
        days = [report.date] if report.kind in (Reported.SPOTTING, Reported.OTHER_BLEEDING) else []
        if report.kind in (*PERIOD_DAYS, Reported.END) and (cycle := history.cycle_on(report.date)):
            # A later day of a period also tells of those between, but not of a start that she moved.
            first = cycle.start + DAY * (report.date > cycle.start)
            days = [first + DAY * n for n in range((min(report.date, cycle.last_bleeding) - first).days + 1)]
            days = [day for day in days if history.in_period(day)]
        for day in days:
            told[day] = min(told.get(day, date.max), report.reported_on)
    return {day: max((on - day).days, 0) for day, on in told.items()}
