"""The validation report: does a questionnaire still work in these people, this language and this setting?"""

from research.validation.file_source import file_responses
from research.validation.plan import Plan
from research.validation.ratings import read_ratings
from research.validation.report import ratings_report, validation_report
from research.validation.responses import Responses
from research.validation.study_source import study_report

__all__ = [
    "Plan",
    "Responses",
    "file_responses",
    "ratings_report",
    "read_ratings",
    "study_report",
    "validation_report",
]
