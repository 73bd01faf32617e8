"""The report on a whole study. Importing this package loads neither pandas nor plotting."""

from scheduler.study import Study


def analysis_html(study: Study, *, deidentify: bool = False) -> str:
    """The report as one page. A running bot calls this through `research.apart.run_apart`.

    With `deidentify` it holds no participant code, no row about one person, and no date of anyone's diary.
    """
    from research.analysis.report import analysis_report
    from research.reports import render_html

    return render_html(analysis_report(study, deidentify=deidentify))
