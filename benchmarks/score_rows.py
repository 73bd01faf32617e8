"""Time the scoring of simulated PSQ-S rows, theta included, beside pandas.read_csv of the same rows.

    python -m benchmarks.score_rows [ROWS]

The target is for cyclenote.score to take at most 3 times as long as the read. Uniform answers with
gaps are the hard case, since few rows repeat. The command's time includes starting, reading and writing.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import cyclenote
from tests.support.simulated_answers import psq_s_answers

TARGET = 3


def best_seconds(work: Callable[[], object], runs: int = 5) -> float:
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def uniform_with_gaps(like: pd.DataFrame) -> pd.DataFrame:
    generator = np.random.default_rng(1)
    codes = pd.DataFrame(generator.integers(1, 5, like.shape), columns=like.columns, dtype="Int8")
    return codes.mask(generator.random(like.shape) < 0.05)


def measure(name: str, answers: pd.DataFrame, path: Path) -> float:
    answers.to_csv(path, index=False)
    frame = pd.read_csv(path)
    read = best_seconds(lambda: pd.read_csv(path))
    scored = best_seconds(lambda: cyclenote.score(frame, "psq_s"))
    command = [sys.executable, "-m", "cyclenote", "score", str(path), "--instrument", "psq_s"]
    whole = best_seconds(lambda: subprocess.run(command, check=True, capture_output=True), runs=1)
    print(
        f"{name}: read_csv {read:.2f} s, cyclenote.score {scored:.2f} s ({scored / read:.1f} times), "
        f"the whole command {whole:.1f} s"
    )
    return scored / read


def main() -> None:
    answers = psq_s_answers(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
    print(f"{len(answers):,} simulated rows; target: {TARGET} times read_csv")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "answers.csv"
        ratios = [
            measure("drawn from the model", answers, path),
            measure("uniform, 5% gaps", uniform_with_gaps(answers), path),
        ]
    sys.exit(max(ratios) > TARGET)


if __name__ == "__main__":
    main()
