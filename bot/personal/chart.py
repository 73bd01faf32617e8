"""Her recent cycles and scores, drawn for a phone's screen."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from bot.personal.own_record import OwnRecord, Series
from bot.personal.sheet import INK, MUTED, RULE, Sheet, width_of
from bot.personal.words import HistoryWords
from research.phrases import filled
from scheduler.cycle.history import DAY, Cycle

BLOOD, BLUSH, REST, SCORE = "#b3264f", "#f6d9e1", "#d9d6e8", "#0a5c9c"
RECALLED, SPOT = "#e58ba5", "#8a4b12"
CYCLES_SHOWN, DATES_LISTED = 6, 8
SCORES_SPAN = 380 * DAY
# The room, in inches, for one more score and the closing lines.
SCORE_HEIGHT = 2.9
# One very long cycle must not squeeze the others flat.
LONGEST_BAR = 60


def draw_chart(record: OwnRecord, words: HistoryWords) -> Sheet:
    sheet = Sheet(5, 20, 0.25, words.language)
    sheet.write(words.chart_title, 17, weight="bold")
    sheet.down(5)
    draw_bleeding(sheet, record, CYCLES_SHOWN, words, 11)
    shown = 0
    if record.series:
        last = max(series.dates[-1] for series in record.series)
        first = max(min(series.dates[0] for series in record.series), last - SCORES_SPAN)
        for series in record.series:
            if series.dates[-1] >= first and sheet.room > SCORE_HEIGHT:
                _draw_scores(sheet, series, record, (first, last), words)
                shown += 1
    if shown < len(record.series):
        sheet.write(filled(words.more_scores, count=len(record.series) - shown), 10, lines=2, color=MUTED)
    shaded = words.shaded_is_bleeding if shown and record.cycles else ""
    sheet.write(f"{shaded} {words.not_a_diagnosis}", 10, color=MUTED)
    return sheet


def draw_bleeding(sheet: Sheet, record: OwnRecord, most: int, words: HistoryWords, size: float) -> None:
    """Her latest cycles, and what else she reported."""
    if record.tracks_cycle or record.cycles:
        _draw_cycles(sheet, record, record.cycles[-most:], words, size)
    for what, days in ((words.spotting, record.spotting), (words.other_bleeding, record.other_bleeding)):
        if days:
            dates = [sheet.day_and_month(day) for day in sorted(days)]
            latest = ", ".join(["…"] * (len(dates) > DATES_LISTED) + dates[-DATES_LISTED:])
            sheet.write(filled(words.days_of, what=what, dates=latest), size - 1, lines=2)
    if record.attacks:
        counts = {"count": sum(record.attacks.values()), "total": len(record.attacks)}
        sheet.write(filled(words.attack_days, **counts), size - 1, lines=2)
    sheet.down(size / 2)


def _draw_cycles(
    sheet: Sheet, record: OwnRecord, cycles: Sequence[Cycle], words: HistoryWords, size: float
) -> None:
    sheet.write(words.cycles_title, size + 1.5, weight="bold")
    if not cycles:
        sheet.write(words.no_periods, size)
        sheet.down(size)
        return
    today = record.today
    starts = [("" if c.start_is_exact else "≈ ") + sheet.full_date(c.start) for c in cycles]
    notes = [_length(cycle, today, words) for cycle in cycles]
    left, right = (max(width_of(text, size) for text in texts) + 0.12 for texts in (starts, notes))
    axes = sheet.axes(len(cycles) * size / 38 + 0.08, left, right)
    spans = [min(c.day(c.next_start - DAY if c.next_start else today), LONGEST_BAR) for c in cycles]
    rows, longest = range(len(cycles)), max(*spans, 28)
    days = {
        cycle.start + DAY * n: (cycle, n + 1, row)
        for row, cycle in enumerate(cycles)
        for n in range(spans[row])
    }
    keys = _paint_days(axes, days, record, words)
    for row, note in enumerate(notes):
        axes.text(1.02, row, note, fontsize=size, va="center", transform=axes.get_yaxis_transform())
        if cycles[row].day((cycles[row].next_start or today + DAY) - DAY) > LONGEST_BAR:
            axes.text(LONGEST_BAR, row, "»", fontsize=size, ha="right", va="center", color=INK)
    axes.set(xlim=(0.5, longest + 0.5), ylim=(len(cycles) - 0.4, -0.6))
    step = 7 if longest <= 42 else 14
    axes.set_xticks([1, *range(step, longest + 1, step)])
    axes.set_yticks(rows, starts, fontsize=size, color=INK)
    axes.tick_params(axis="x", labelsize=size - 1)
    axes.grid(axis="x", color=RULE, linewidth=0.6)
    axes.set_xlabel(words.cycle_day, fontsize=size - 1, color=MUTED)
    sheet.down(2.6 * size)
    columns = 2 if sheet.width < 6 else 4
    place = (0.5, 1 - sheet.top / sheet.figure.get_figheight())
    sheet.figure.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=place,
        ncols=columns,
        frameon=False,
        fontsize=size - 1,
        borderaxespad=0,
    )
    sheet.down((1.1 + 1.1 * math.ceil(len(keys) / columns)) * size)


def _paint_days(
    axes: Axes, days: dict[date, tuple[Cycle, int, int]], record: OwnRecord, words: HistoryWords
) -> list[Artist]:
    """`days` gives each date's cycle, column and row. Returns a key for each kind of day that occurs."""
    fills: dict[str, dict[str, Any]] = {
        words.bleeding: {"facecolor": BLOOD},
        words.reported_late: {"facecolor": RECALLED},
        words.not_known: {"facecolor": "white", "edgecolor": "#b9b6c9", "hatch": "/////"},
        words.rest_of_cycle: {"facecolor": REST},
    }
    keys: list[Artist] = []
    for label, style in fills.items():
        if places := [(x, y) for day, (c, x, y) in days.items() if _kind_of(day, c, record, words) == label]:
            across, down = zip(*places, strict=True)
            lefts = [x - 0.5 for x in across]
            axes.barh(down, 1, left=lefts, height=0.62, linewidth=0, antialiased=False, **style)
            keys.append(Patch(label=label, linewidth=0, **style))
    attacks = {day for day, had_one in record.attacks.items() if had_one}
    marks = (
        (words.spotting, record.spotting, ".", SPOT),
        (words.other_bleeding, record.other_bleeding, "D", SPOT),
        (words.attack, attacks, "v", INK),
    )
    for label, marked, marker, colour in marks:
        if places := [days[day][1:] for day in sorted(marked) if day in days]:
            across, down = zip(*places, strict=True)
            keys += axes.plot(
                across, down, marker, color=colour, markersize=7 if marker == "." else 4, label=label
            )
    return keys


def _kind_of(day: date, cycle: Cycle, record: OwnRecord, words: HistoryWords) -> str:
    if day in record.breaks:
        return words.not_known if record.breaks[day] is None else words.rest_of_cycle
    if day <= cycle.last_bleeding:
        return words.reported_late if day in record.reported_late else words.bleeding
    return words.not_known if day <= cycle.may_bleed_until else words.rest_of_cycle


def direction(series: Series, words: HistoryWords) -> str:
    return {"worse": words.higher_is_worse, "better": words.higher_is_better, None: ""}[
        series.scale.higher_is
    ]


def _length(cycle: Cycle, today: date, words: HistoryWords) -> str:
    if cycle.length is not None:
        return filled(words.length[cycle.length], days=cycle.length)
    if cycle.next_start is None and not (cycle.interrupted or cycle.lost_from):
        return filled(words.so_far, day=cycle.day(today))
    return words.length_unknown


def _draw_scores(
    sheet: Sheet, series: Series, record: OwnRecord, span: tuple[date, date], words: HistoryWords
) -> None:
    sheet.write(series.title, 12.5, lines=1, weight="bold")
    sheet.write(
        " · ".join(filter(None, (series.questionnaire, direction(series, words)))), 9.5, lines=2, color=MUTED
    )
    sheet.down(4)
    axes = sheet.axes(1.05, 0.42, 0.15)
    for cycle in record.cycles:
        for is_break, run in groupby(cycle.period_dates, key=lambda day: day in record.breaks):
            if not is_break:
                bled = [day.toordinal() for day in run]
                axes.axvspan(bled[0] - 0.5, bled[-1] + 0.5, color=BLUSH, lw=0, zorder=0)
    days = [day.toordinal() for day in series.dates]
    # Only neighbouring days are joined: a line across weeks would show scores she never gave.
    for place in range(1, len(days)):
        if days[place] - days[place - 1] <= 1:
            axes.plot(days[place - 1 : place + 1], series.values[place - 1 : place + 1], color=SCORE, lw=1.2)
    axes.plot(days, series.values, "o", color=SCORE, markersize=4.5)
    (low, high), (first, last) = series.scale.range, (day.toordinal() for day in span)
    edge, head = max(3, (last - first) // 25), (high - low) * 0.08 or 1
    axes.set(xlim=(first - edge, last + edge), ylim=(low - head, high + head))
    marks = sorted(
        {first + round((last - first) * part / 3) for part in range(4)} if last - first > 8 else {first}
    )
    axes.set_xticks(marks, [sheet.day_and_month(date.fromordinal(mark)) for mark in marks], fontsize=10)
    levels = [low, (low + high) / 2, high]
    axes.set_yticks(levels, [sheet.number(level) for level in levels], fontsize=10)
    axes.grid(axis="y", color=RULE, linewidth=0.6)
    sheet.down(22)
