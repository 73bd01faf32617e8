"""Her chart and her summary for a clinician."""

from dataclasses import dataclass

from research.personal.own_record import own_record
from research.personal.words import HistoryWords
from scheduler.study import Study


@dataclass(frozen=True)
class HistoryFiles:
    chart: bytes  # PNG
    summary: bytes  # PDF, one page


def history_files(study: Study, code: str, words: HistoryWords) -> HistoryFiles:
    # The bot names this function without ever loading matplotlib.
    from research.personal.chart import draw_chart
    from research.personal.sheet import rendered
    from research.personal.summary import draw_summary

    record = own_record(study, code, words.language)
    return HistoryFiles(
        rendered(lambda: draw_chart(record, words), "png"),
        rendered(lambda: draw_summary(record, words), "pdf"),
    )
