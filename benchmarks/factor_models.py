"""Time EFA and CFA beside R's psych and lavaan on the same simulated answers, then a whole `validate`.

    python -m benchmarks.factor_models

Needs Rscript with psych, GPArotation and lavaan (Debian: r-cran-psych r-cran-gparotation r-cran-lavaan).
Each side is timed inside its own process after one warm-up, from the answers to the finished result. The
last two columns show that both reached the same one: the sum of communalities, or the chi-square.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

# One thread, for R too, as `cyclenote validate` runs. It must be set before numpy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd

from cyclenote import psychometrics as pm
from scoring.library import Library
from tests.support.simulated_answers import instrument_answers

PEOPLE = 1000
REPEATS = 7
TITLES = {
    "components": "principal components, varimax",
    "axes": "principal axes, promax",
    "ml": "CFA by ML",
    "uls": "CFA by ULS",
}
FACTORS = {
    "mmss": ["pc", "qol"],
    "pms_qolq": ["mental", "physical", "concern", "compatibility", "social", "support"],
}

Timings = dict[str, tuple[float, float]]


def simulated(id: str) -> pd.DataFrame:
    answers: pd.DataFrame = instrument_answers(Library().get(id), PEOPLE)  # type: ignore[no-untyped-call]
    return answers


def timed(analysis: Callable[[], float]) -> tuple[float, float]:
    figure, seconds = analysis(), []
    for _ in range(REPEATS):
        start = time.perf_counter()
        analysis()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), figure


def in_python(answers: pd.DataFrame, factors: dict[str, tuple[str, ...]]) -> Timings:
    return {
        "components": timed(lambda: pm.principal_components(answers, len(factors)).communalities.sum()),
        "axes": timed(lambda: pm.principal_axes(answers, len(factors)).communalities.sum()),
        "ml": timed(lambda: pm.confirmatory(answers, factors).fit.chi2),
        "uls": timed(lambda: pm.confirmatory(answers, factors, estimator="uls").fit.chi2),
    }


def in_r(answers: pd.DataFrame, factors: dict[str, tuple[str, ...]], folder: Path) -> Timings:
    answers.to_csv(folder / "answers.csv", index=False)
    model = "; ".join(f"{factor} =~ {' + '.join(items)}" for factor, items in factors.items())
    script = Path(__file__).with_suffix(".R")
    arguments = [script, folder / "answers.csv", model, len(factors), REPEATS]
    lines = subprocess.check_output(["Rscript", *map(str, arguments)], text=True).splitlines()
    return {name: (float(seconds), float(figure)) for name, seconds, figure in map(str.split, lines)}


def compare(id: str, folder: Path) -> None:
    answers = simulated(id)
    factors = {scale: Library().get(id).items_of(scale) for scale in FACTORS[id]}
    ours, theirs = in_python(answers, factors), in_r(answers, factors, folder)
    print(f"\n{id}: {PEOPLE:,} simulated people, {answers.shape[1]} items, {len(factors)} factors")
    print(f"{'':30}{'ours, ms':>10}{'R, ms':>10}{'faster':>9}{'our result':>12}{'R result':>12}")
    for name, title in TITLES.items():
        (seconds, figure), (r_seconds, r_figure) = ours[name], theirs[name]
        times = f"{seconds * 1000:10.1f}{r_seconds * 1000:10.1f}{r_seconds / seconds:8.1f}x"
        print(f"{title:30}{times}{figure:12.3f}{r_figure:12.3f}")


def whole_command(id: str, folder: Path) -> None:
    answers, generator = simulated(id), np.random.default_rng(0)
    other = answers.iloc[:, 0] + generator.normal(size=PEOPLE)
    answers.assign(other=other, case=other > other.quantile(0.8)).to_csv(folder / "whole.csv", index=False)
    command = [sys.executable, "-m", "cyclenote", "validate", str(folder / "whole.csv"), "--instrument", id]
    options = ["--correlate", "other", "--groups", "case", "--criterion", "case", "--out", str(folder / id)]
    start = time.perf_counter()
    subprocess.run([*command, *options], check=True, capture_output=True)
    print(f"{id:10}{answers.shape[1]:3} items{time.perf_counter() - start:7.1f} s")


def main() -> None:
    if not shutil.which("Rscript"):
        sys.exit("Rscript is not on PATH; install R with psych, GPArotation and lavaan")
    with tempfile.TemporaryDirectory() as folder:
        for id in FACTORS:
            compare(id, Path(folder))
        print(f"\ncyclenote validate, {PEOPLE:,} simulated people, start-up and bootstrap included")
        for id in ("psq_s", *FACTORS):
            whole_command(id, Path(folder))


if __name__ == "__main__":
    main()
