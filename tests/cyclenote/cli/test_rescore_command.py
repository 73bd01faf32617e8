"""A forgotten `reverse` is corrected after answers exist."""

from typer.testing import CliRunner

from cyclenote.cli import build_app
from cyclenote.console.figures.curves import count_curves
from research.analysis.answer import methods, summary
from research.analysis.data import read_study
from research.exports.pages import read_page
from scheduler.study.workspace import open_study
from tests.support.chatting import staged
from tests.support.short_study import asking

FILE = "instruments/well.toml"
WELL = """
id = "well"
title = "Wellbeing"
items = [
    { id = "rested", kind = "rating", minimum = 0, maximum = 4, text = "Rested?" },
    { id = "tense", kind = "rating", minimum = 0, maximum = 4, text = "Tense?" },
]
scales = [{ id = "total", method = "sum", items = ["rested", "tense"], higher_is = "better" }]
"""
OUTCOME = '[[outcome]]\nname = "well"\ninstrument = "well"\nwindow = "response"'


def said(*arguments):
    return " ".join(
        CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False).output.split()
    )


def state(folder):
    """The exported totals, how many of them the outcome uses, and whether the report warns."""
    with open_study(folder) as study:
        data = read_study(study)
        used = sum(map(len, data.outcomes[0].values.values()))
        warns = "cyclenote rescore" in " ".join(map(str, summary.blocks(data)))
        return [row["score"] for row in read_page(study, "scores").rows], used, warns


async def test_old_scores_are_set_aside_warned_of_and_worked_out_again(tmp_path):
    folder = tmp_path / "study"
    async with staged(folder, asking(ask='"well"', more=OUTCOME), files={FILE: WELL}) as stage:
        her = await stage.joined()
        await stage.until("2026-03-02 20:00")
        await her.answer("Start", 3, 1)
        stage.edit("higher_is", 'reverse = ["tense"], higher_is', FILE)
        await stage.restart()
        await stage.until("2026-03-03 20:00")
        await her.answer("Start", 2, 0)
    assert state(folder) == ([4, 6], 1, True) and "cyclenote rescore" in said("check", folder)
    assert "well total: 1 response of an earlier definition can be" in said("rescore", folder)
    assert state(folder)[0] == [4, 6]
    said("rescore", folder, "--yes")
    assert state(folder) == ([6, 6], 2, False) and "rescore" not in said("check", folder)
    with open_study(folder) as study:
        assert "answers of 1 participant were scored again" in str(next(methods.blocks(read_study(study))))

    stage.edit("maximum = 4", "maximum = 5", FILE)
    assert "must stay" in said("rescore", folder, "--yes") and state(folder)[0] == [6, 6]


async def test_a_total_is_set_aside_when_only_one_of_its_parts_is_edited(tmp_path):
    parts = """scales = [
        { id = "calm", method = "sum", items = ["tense"] },
        { id = "sleep", method = "sum", items = ["rested"] },
        { id = "total", method = "sum", of = ["calm", "sleep"], higher_is = "better" },
    ]"""
    files, outcome = {FILE: WELL[: WELL.index("scales")] + parts}, OUTCOME + '\nscale = "total"'
    async with staged(tmp_path / "study", asking(ask='"well"', more=outcome), files=files) as stage:
        her = await stage.joined()
        await stage.until("2026-03-02 20:00")
        await her.answer("Start", 3, 1)
        stage.edit('items = ["tense"]', 'items = ["tense"], reverse = ["tense"]', FILE)
    assert state(stage.folder) == ([1, 3, 4], 0, True)
    assert "well calm, total: 1 response" in said("rescore", stage.folder, "--yes")
    assert state(stage.folder) == ([3, 3, 6], 1, False)


async def test_curves_leave_out_scores_from_before_a_reversal(tmp_path):
    async with staged(tmp_path / "study", asking(ask='"well"', more=OUTCOME), files={FILE: WELL}) as stage:
        women = [await stage.joined("today") for _ in range(3)]
        await stage.until("2026-03-02 20:00")
        for her in women:
            await her.answer("Start", 3, 1)
        assert count_curves(stage.study, "well", "total")
        stage.edit("higher_is", 'reverse = ["tense"], higher_is', FILE)
    with open_study(stage.folder) as study:
        assert not count_curves(study, "well", "total")
