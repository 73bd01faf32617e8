"""A two-question instrument and studies that ask it, for chat tests that are not about the questions."""

from tests.support.studies import study_file

FILES = {
    "instruments/brief.toml": """
id = "brief"
title = "Brief"
items = [
    { id = "ache", kind = "rating", minimum = 0, maximum = 4, text = "How bad are the cramps?" },
    { id = "tired", kind = "rating", minimum = 0, maximum = 4, text = "How tired are you?" },
]
[[scales]]
id = "total"
title = "Strain"
method = "sum"
items = ["ache", "tired"]
higher_is = "worse"
mid = 2
sem = 1
cutoff = 7
[[scales]]
id = "screen_positive"
method = "screen"
of = "total"
"""
}


def asking(when="daily", more="", study="", ask='"brief"'):
    """A study file with one rule. `more` follows the rule's keys, and `study` joins [study]."""
    return study_file(f'[[rule]]\nid = "diary"\nwhen = "{when}"\nask = [{ask}]\n{more}\n', study)
