"""Run every benchmark in turn, or the ones named, each in a process of its own.

python -m benchmarks [NAME...]
"""

import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent


def benchmark_names() -> list[str]:
    """The modules and packages that can be run. The rest is code that they share."""
    modules = [
        path.stem
        for path in FOLDER.glob("[!_]*.py")
        if '\nif __name__ == "__main__":' in path.read_text(encoding="utf-8")
    ]
    return sorted(modules + [path.parent.name for path in FOLDER.glob("*/__main__.py")])


def main(asked: list[str]) -> str | None:
    known = benchmark_names()
    if unknown := [name for name in asked if name not in known]:
        return f"There is no benchmark {unknown[0]}: choose from {', '.join(known)}."
    failed = []
    for name in asked or known:
        print(f"\n== {name} ==\n", flush=True)
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"], cwd=FOLDER.parent):
            failed.append(name)
    return f"\nFailed: {', '.join(failed)}" if failed else None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
