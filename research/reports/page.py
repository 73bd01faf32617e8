"""The report as one HTML page that needs no script and no other file."""

from base64 import b64encode

from jinja2 import Environment, PackageLoader, StrictUndefined

from research.reports.cells import Interval, plain, shown
from research.reports.content import Report, Table


def render_html(report: Report) -> str:
    environment = Environment(
        loader=PackageLoader("research.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        shown=shown,
        kind=lambda block: type(block).__name__,
        base64=lambda content: b64encode(content).decode(),
        text_columns=_text_columns,
    )
    return environment.get_template("report.html").render(report=report)


def _text_columns(table: Table) -> set[str]:
    """Columns of words, which are set left. Numbers are set right."""
    return {
        heading
        for row in table.rows
        for heading, cell in row.items()
        if not isinstance(cell, Interval) and isinstance(plain(cell), str | bool)
    }
