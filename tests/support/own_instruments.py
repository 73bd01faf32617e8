"""Example instruments of a study's own, and every instrument there is to test."""

from pathlib import Path

from scoring.library import Library

EXAMPLE_STUDY = Path(__file__).parent  # it holds instruments/
LIBRARY = Library(EXAMPLE_STUDY)
SCORED_IDS = [id for id in LIBRARY.ids if LIBRARY.get(id).scales]
