"""/status, /history, /payment, /mydata and /help."""

from collections.abc import Iterator

from babel.numbers import format_percent
from sqlmodel import col, select

from bot.conversation.cycle.confirmations import FIX
from bot.conversation.enrolment.consent import consent_screen
from bot.conversation.enrolment.welcome import times_line
from bot.conversation.surveys.answering import show_open_surveys
from bot.conversation.turn import Turn, help_button, how_to_stop
from bot.messages.catalogue import Words
from bot.messages.payment_terms import earned_line, payment_terms
from bot.screens import Screen, button, in_rows, paragraphs
from scheduler.cycle.history import Cycle
from scheduler.diary.diary import ENROLLED, Diary
from scheduler.payment.ledger import balances, overall_compliance
from scheduler.payment.money import money
from scheduler.protocol import Protocol, rules
from storage.audit import PARTICIPANT, audit
from storage.tables import Outbox, Standing

LISTED_PERIODS = 6
AFTER_LEAVING = ("help", "status", "history", "mydata", "payment", "team", "withdraw")
# Wider than this, a range tells her nothing.
WIDEST_USEFUL_RANGE = 45


def command_menu(protocol: Protocol, words: Words) -> dict[str, str]:
    _, has_events = words, any(isinstance(rule, rules.Event) for rule in protocol.rules)
    return {
        "period": _("My period started"),
        "ended": _("My period ended"),
        **({"ovulation": _("My ovulation test was positive")} if protocol.ovulation else {}),
        **({"log": _("Note something now")} if has_events else {}),
        "status": _("Where I am today"),
        "history": _("My cycles, and corrections"),
        **({"payment": _("What I have earned")} if protocol.payment else {}),
        **({"team": _("Write to the study team")} if protocol.messages else {}),
        "settings": _("Time, time zone and more"),
        "pause": _("Take a break"),
        "resume": _("Come back from a break"),
        "mydata": _("A copy of my data"),
        "withdraw": _("Leave the study"),
        "help": _("What this bot can do"),
    }


def show_help(turn: Turn, _argument: str) -> None:
    _, protocol = turn.words, turn.study.protocol
    has_left = turn.diary.participant.status not in (*ENROLLED, Standing.ENROLLING)
    menu = command_menu(protocol, _).items()
    text = paragraphs(
        "\n".join(f"/{name} – {purpose}" for name, purpose in menu if not has_left or name in AFTER_LEAVING),
        None if has_left else _("You can add a day, like “/period yesterday”.") + " " + how_to_stop(_),
        _(
            "Nobody reads this chat as you write."
            " If you need medical help, call a doctor or your emergency number."
        ),
        _("Questions? Contact {contact}.", contact=_.of(protocol.study.contact)),
    )
    turn.say(Screen(text, [[help_button(_)]]))


def status(turn: Turn, _argument: str) -> None:
    _, diary = turn.words, turn.diary
    cycle = "\n".join(_cycle_lines(diary, _)) if diary.participant.status == Standing.ACTIVE else None
    code = _("Your study code is {code}.", code=diary.code)
    turn.say(paragraphs(cycle, standing_line(diary, _), earned_line(diary, _), code))
    if diary.participant.status in ENROLLED and diary.needs_consent:
        turn.say(consent_screen(diary, _))
    else:
        show_open_surveys(turn)


def standing_line(diary: Diary, words: Words) -> str:
    _, her = words, diary.participant
    if her.status == Standing.ACTIVE:
        return times_line(diary, _)
    if her.status != Standing.PAUSED:
        ended = _("Your part in the study has ended. /mydata sends your data, and /withdraw can erase it.")
        back = _("To come back, ask the team for a fresh code.")
        return f"{ended} {back}" if her.status == Standing.WITHDRAWN else ended
    if resumes_on := diary.pauses[-1].resumes_on:
        return _(
            "Check-ins are paused until {date}. Send /resume to come back sooner.",
            date=_.date(resumes_on, diary.today),
        )
    return _("Check-ins are paused until you send /resume.")


def payment(turn: Turn, _argument: str) -> None:
    _, diary, terms = turn.words, turn.diary, turn.study.protocol.payment
    sums = [
        _(
            "You have earned {earned}. {paid} has been paid, and {owed} is still to come.",
            earned=money(each.earned, each.currency, _.locale),
            paid=money(each.paid, each.currency, _.locale),
            owed=money(max(each.owed, 0), each.currency, _.locale),
        )
        for each in balances(turn.session, diary.code)
    ]
    if terms is None:
        turn.say(
            paragraphs(*sums, _("Questions? Contact {contact}.", contact=_.of(diary.protocol.study.contact)))
        )
        return
    share = overall_compliance(diary) if any(each.compliance_at_least for each in terms.rewards) else None
    if share is not None:
        # Rounded down, so that it never shows a threshold as met that is not.
        finished = format_percent(int(100 * share + 1e-9) / 100, locale=_.locale)
        sums.append(_("So far you have finished {share} of your check-ins.", share=finished))
    listed = "\n".join(f"• {term}" for term in payment_terms(terms, _))
    turn.say(paragraphs(*sums or [_("You have not earned anything yet.")], listed, _.of(terms.how)))


def history(turn: Turn, _argument: str) -> None:
    _, diary = turn.words, turn.diary
    cycles = diary.history.cycles[-LISTED_PERIODS:][::-1]
    if not cycles:
        turn.say(_("I have no period noted yet. When one starts, send /period."))
    else:
        lines = "\n".join(_period_line(diary, _, cycle) for cycle in cycles)
        can_correct = diary.participant.status in ENROLLED
        buttons = [
            button(_.date(c.start, diary.today), FIX, "choose", c.start) for c in cycles if can_correct
        ]
        hint = _("To correct one, tap its date.") if buttons else None
        turn.say(Screen(paragraphs(_("Your latest periods:"), lines, hint), in_rows(buttons, 2)))
    if cycles or diary.participant.enrolled_on != diary.today:
        _order(turn, "history")


def my_data(turn: Turn, _argument: str) -> None:
    _ = turn.words
    turn.say(_("One moment: I am gathering everything the study holds about you."))
    audit(turn.session, turn.now, PARTICIPANT, "data_copy", turn.diary.code)
    _order(turn, "mydata")


def _order(turn: Turn, job: str) -> None:
    """Files take seconds to make, so she gets one at a time however often she asks."""
    same = select(Outbox.id).where(
        Outbox.chat_id == turn.chat.id, Outbox.kind == job, col(Outbox.done).is_not(True)
    )
    if turn.session.exec(same).first() is None:
        turn.queue_job(job)


def _cycle_lines(diary: Diary, words: Words) -> Iterator[str]:
    _, today = words, diary.today
    cycle, onset = diary.history.cycle_on(today), diary.history.next_onset(today)
    if diary.history.pregnancy_on(today):
        return
    if cycle and cycle.lost_from:
        yield _("I do not have the date of your last period. You can give it with /period.")
    elif cycle and not (diary.protocol.study.tracks_cycle and diary.participant.has_periods):
        days = (today - cycle.start).days
        yield _.ngettext(
            "Your last period started {count} day ago.", "Your last period started {count} days ago.", days
        )
    elif cycle is None or onset is None:
        yield _("If a period starts, send /period.")
    else:
        yield _(
            "Today is day {day} of your cycle, which began on {date}.",
            day=cycle.day(today),
            date=_.date(cycle.start, today),
        )
        if (onset.late - onset.early).days > WIDEST_USEFUL_RANGE:
            yield _("I can't tell when your next period will come. If I missed one, send /period.")
        else:
            early, late = _.date(onset.early, today), _.date(onset.late, today)
            yield _(
                "Your next period will most likely start between {early} and {late}.", early=early, late=late
            )
            yield _("This is an estimate, and no guide to contraception.")


def _period_line(diary: Diary, words: Words, cycle: Cycle) -> str:
    _, start = words, words.date(cycle.start, diary.today)
    parts = [start if cycle.start_is_exact else _("about {date}", date=start)]
    if cycle.bleeding_days and diary.history.breaks_in(cycle):
        parts.append(_("{count} days from first to last, with a break", count=cycle.bleeding_days))
    elif cycle.bleeding_days:
        parts.append(_.ngettext("{count} day of bleeding", "{count} days of bleeding", cycle.bleeding_days))
    elif not cycle.end_is_exact and cycle.may_bleed_until < diary.today:
        parts.append(_("last day not known"))
    if cycle.length:
        parts.append(
            _.ngettext("cycle of {days} day", "cycle of {days} days", cycle.length, days=cycle.length)
        )
    return " · ".join(parts)
