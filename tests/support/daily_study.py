"""A study with one two-question survey each day, for tests of how it is delivered."""

import pytest

from storage.tables import Prompt
from tests.support.chatting import staged
from tests.support.studies import study_file

INVITATION = "Time for your check-in"
DAILY = (
    '[[rule]]\nid = "daily"\nwhen = "daily"\nask = { instrument = "pain_nrs", scales = ["worst", "now"] }\n'
)


@pytest.fixture
async def stage(tmp_path, database_url):
    async with staged(tmp_path / "study", study_file(DAILY), url=database_url) as stage:
        yield stage


def sent_to(person):
    calls = person.stage.server.calls
    return sum(c.method == "sendMessage" and c.chat_id == person.chat.id and c.accepted for c in calls)


def outcomes(stage):
    return [(str(prompt.date), prompt.status, prompt.reason) for prompt in stage.rows(Prompt)]
