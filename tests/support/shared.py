"""Reference data that lives beside the project, under its own licences."""

import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"


def require(available, reason):
    """Skip for want of something optional, except in CI, where everything must run."""
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared_file(name):
    path = SHARED / name
    require(path.exists(), f"../shared/{name} is not here")
    return path
