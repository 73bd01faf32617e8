"""Who was analysed, and this sample's figures beside the published ones."""

from collections.abc import Sequence

from research.reports import Note, Number, Section, Statement, Table
from research.validation.run import Blocks, Row, Run, interval, without_empty_columns
from scoring.library import PARAPHRASE

# The statistics of instrument files that this report estimates, with their names and decimals.
_STATISTICS = {
    "n": ("People", 0),
    "mean": ("Mean", 2),
    "sd": ("SD", 2),
    "item_sum_mean": ("Mean of the item sum", 2),
    "item_sum_sd": ("SD of the item sum", 2),
    "alpha": ("Cronbach's alpha", 3),
    "omega": ("McDonald's omega", 3),
    "sem": ("SEM, from alpha", 2),
    "icc": ("Retest ICC", 3),
    "retest_r": ("Retest r", 2),
    "chi_square": ("CFA chi-square, ULS", 2),
    "df": ("CFA degrees of freedom", 0),
    "rmsea": ("CFA RMSEA, ULS", 3),
    "peak_information": ("Peak test information", 1),
    "auc": ("Area under the ROC curve", 3),
    "cutoff": ("Youden cut-off", 1),
    "sensitivity": ("Sensitivity", 3),
    "specificity": ("Specificity", 3),
    "ppv": ("Positive predictive value", 3),
    "npv": ("Negative predictive value", 3),
    "prevalence": ("Prevalence", 3),
}


def blocks(run: Run, cautions: Sequence[str], sections: Sequence[Section]) -> Blocks:
    sample = run.sample
    yield from map(Statement, cautions)
    flow: list[Row] = [{"Step": step, "Count": count} for step, count in sample.flow.items()]
    yield Table("sample", "Responses and people.", flow, " ".join(sample.notes))
    yield Note(
        "Repeated responses from one person are not independent. Every analysis therefore uses each person's "
        "first response only, except those under Reliability over time, which pair or model them by person."
        if sample.repeated
        else "Each person contributes one response."
    )
    yield Note(_missing_answers(run))
    yield from _beside_published(run)
    flagged = [each.title for each in sections if any(isinstance(block, Statement) for block in each.blocks)]
    if flagged:
        yield Note(f"Some results are withheld or need caution. See the boxes under: {'; '.join(flagged)}.")


def _missing_answers(run: Run) -> str:
    share = run.plan.prorate_from
    scores = (
        "A scale with an unanswered item has no score."
        if share is None
        else f"A score is prorated once {share:.0%} of its items are answered."
    )
    return (
        f"{scores} Item analyses use the people who answered all the items concerned, and give that n; the "
        "graded response model and the variance components use every answer. No item is imputed."
    )


def _beside_published(run: Run) -> Blocks:
    instrument = run.sample.instrument
    found = run.found | {(None, "n"): (len(run.sample.first), None)}
    rows: list[Row] = []
    for figure in instrument.published:
        if figure.statistic in _STATISTICS and (figure.scale, figure.statistic) in found:
            name, digits = _STATISTICS[figure.statistic]
            value, bounds = found[figure.scale, figure.statistic]
            rows.append(
                {
                    "Statistic": name,
                    "Scale": figure.scale,
                    "This sample": Number(value, digits),
                    "95% CI": interval(bounds),
                    "Published": Number(figure.value, digits),
                    "About the published figure": figure.note or None,
                }
            )
    if not instrument.published:
        yield Note("The instrument's file holds no published figures to compare with.")
    elif rows:
        note = f"Published: {instrument.citation or 'as given in the instrument file'}."
        if instrument.wording == PARAPHRASE:
            note += (
                " That evidence belongs to the authors' original wording; "
                "Cyclenote's built-in prompts are paraphrases."
            )
        caption = "This sample beside the published figures that it could estimate."
        yield Table("published", caption, without_empty_columns(rows), note, digits=3)
