"""The report on a whole study. Importing this package loads neither pandas nor plotting."""

from scheduler.study import Study


def analysis_html(study: Study, *, deidentify: bool = False) -> str:
    """The report as one page. A running bot calls this through `research.apart.run_apart`.

    With `deidentify` it holds no participant code, no table by participant, and no date of a diary.
    """
    from research.analysis.report import analysis_report
    from research.reports import render_html

    return render_html(analysis_report(study, deidentify=deidentify))
