"""One test for each analysis in expected.json, whose values were computed in R."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest

from tests.support import reference_kinds
from tests.support.shared import SHARED, require

FOLDER = Path(os.environ.get("CYCLENOTE_REFERENCE") or SHARED / "psychometrics")
EXPECTED = FOLDER / "expected.json"
ANALYSES = json.loads(EXPECTED.read_text(encoding="utf-8"))["analyses"] if EXPECTED.exists() else []


def prepared(entry):
    frame = pd.read_csv(FOLDER / entry["data"], keep_default_na=False, na_values=[""])
    for column, allowed in entry.get("filter", {}).items():
        frame = frame[frame[column].isin(allowed) | reference_kinds.as_text(frame[column]).isin(allowed)]
    if reverse := entry.get("reverse"):
        frame = frame.assign(
            **{name: reverse["min"] + reverse["max"] - frame[name] for name in reverse["columns"]}
        )
    if entry["missing"] == "listwise":
        return frame.dropna(subset=entry["columns"] + entry.get("other_columns", []))
    return frame.dropna(subset=entry["columns"], how="all")


def differences(got, want, tolerances, path=()):
    if isinstance(want, dict):
        for key in want:
            yield from differences(got[key], want[key], tolerances, (*path, key))
    elif isinstance(want, list):
        for place, pair in enumerate(zip(got, want, strict=True)):
            yield from differences(*pair, tolerances, (*path, place))
    elif not agrees(got, want, tolerances[next((key for key in path[::-1] if key in tolerances), "default")]):
        yield f"{'/'.join(map(str, path))}: got {got}, want {want}"


def agrees(got, want, tolerance):
    if isinstance(want, str) or want is None or got is None:
        return str(got) == str(want)
    return abs(got - want) <= tolerance["abs"] + tolerance["rel"] * abs(want)


@pytest.mark.parametrize("entry", ANALYSES or [None], ids=lambda entry: entry["id"] if entry else "absent")
def test_analysis_matches_r(entry):
    require(entry, f"{EXPECTED} is not here; name its folder in CYCLENOTE_REFERENCE")
    frame = prepared(entry)
    got = getattr(reference_kinds, entry["kind"])(frame, frame[entry["columns"]], entry["options"], entry)
    assert list(differences(got, entry["expected"], entry["tolerance"])) == []
