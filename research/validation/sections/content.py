"""A panel's judgement of each item: content validity ratio and index, and impact score."""

import pandas as pd

from research.reports import Note, Table
from research.validation.ratings import FOUR_POINT
from research.validation.run import Attempts, Blocks, Row
from scoring.psychometrics.content_validity import (
    content_validity_index,
    content_validity_ratio,
    impact_score,
)

_LEAST_CVI = 0.79
_LEAST_IMPACT = 1.5


def blocks(ratings: pd.DataFrame | None) -> Blocks:
    if ratings is None:
        yield Note("Not assessed: give a panel's ratings of the items with --ratings.")
        return
    for question in ratings.columns.drop("item"):
        fits = Attempts()
        rows = [
            {"Item": str(item), "Raters": int(given.count()), **row}
            for item, given in ratings.groupby("item", sort=False)[question]
            if (row := fits.attempt(f"{item} ({question})", _judged, question, given))
        ]
        yield from fits.statements()
        if rows:
            yield _table(question, rows)


def _judged(question: str, given: "pd.Series[float]") -> Row:
    if question == "essential":
        ratio = content_validity_ratio(given)
        passes = None if ratio.critical is None else ratio.cvr >= ratio.critical
        return {"CVR": ratio.cvr, "Critical CVR": ratio.critical, "Passes": passes}
    if question in FOUR_POINT:
        index = content_validity_index(given)
        return {"CVI": index, "Passes": index > _LEAST_CVI}
    impact = impact_score(given)
    return {"Impact score": impact, "Passes": round(impact, 10) >= _LEAST_IMPACT}


def _table(question: str, rows: list[Row]) -> Table:
    if question == "essential":
        note = (
            "CVR is (essential − n/2) / (n/2). The critical value is the least that passes a one-sided exact "
            "binomial test at 0.05, which takes at least 5 raters. Lawshe's own table is more lenient for "
            "some panel sizes: 0.56 for 12 raters."
        )
        return Table("content_cvr", "Content validity ratio.", rows, note)
    if question in FOUR_POINT:
        mean = pd.DataFrame(rows)["CVI"].mean()
        note = (
            f"CVI is the share of raters who gave 3 or 4 of 4, and passes above {_LEAST_CVI}. "
            f"The mean over these items (S-CVI/Ave) is {mean:.2f}."
        )
        return Table(f"content_cvi_{question}", f"Content validity index: {question}.", rows, note)
    note = f"The share who gave 4 or 5 of 5, times the mean rating. It passes from {_LEAST_IMPACT}."
    return Table("content_impact", "Impact score.", rows, note)
