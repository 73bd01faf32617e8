"""What she is told of a decision about her part in the study. None names a reason, an arm or a treatment."""

from bot.messages.catalogue import Words
from bot.screens import Screen, paragraphs
from scheduler.diary.diary import Diary
from scheduler.payment.ledger import still_owed
from scheduler.stages.passing import awaited_decision
from storage.tables import Standing


def stage_notice(kind: str, diary: Diary, words: Words) -> Screen | None:
    _ = words
    contact = _("Questions? Contact {contact}.", contact=_.of(diary.protocol.study.contact))
    if kind == "awaiting_approval" and awaited_decision(diary):
        return Screen(_("Thank you. The team must confirm your next part of the study. I will let you know."))
    if kind == "approved":
        return Screen(_("The team has confirmed that you can go on. I will write with your next check-in."))
    if kind == "not_continuing":
        ended = _(
            "Your part in the study ends here, as its next part is not for everyone. This says nothing about"
            " your health. Thank you so much for taking part. /mydata sends your data."
        )
    elif kind == "withdrawn" and diary.participant.status == Standing.WITHDRAWN:
        ended = _(
            "The team has ended your part in the study, so there are no more check-ins. Thank you for taking"
            " part. /mydata sends your data, and /withdraw can erase it."
        )
    else:
        return None
    owed = still_owed(diary, _.locale)
    kept = owed and _("You keep what you have earned: {amount} is still to be paid.", amount=owed)
    return Screen(paragraphs(ended, kept, contact))
