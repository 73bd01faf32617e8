"""What she is told once she has joined: when the bot will write, and what she can send."""

from bot.conversation.turn import Turn, how_to_stop
from bot.messages.catalogue import Words
from bot.screens import Screen, paragraphs
from scheduler.diary.diary import Diary
from scheduler.protocol import Rule, rules


def welcome(turn: Turn) -> Screen:
    _, diary = turn.words, turn.diary
    tracked = diary.protocol.study.tracks_cycle and diary.participant.has_periods
    hers = _her_rules(diary)
    is_at_her_time = any(rule.at is None for rule in _by_the_clock(hers))
    return Screen(
        paragraphs(
            _("You're all set, thank you. I will write when there is a check-in."),
            times_line(diary, _),
            _("When your period starts, send /period.") if tracked else None,
            _("To note something as it happens, send /log.")
            if any(isinstance(rule, rules.Event) for rule in diary.protocol.rules)
            else None,
            _(
                "Using drip, Clue, Flo or Apple Health?"
                " Send me its export and I will keep just the period dates."
            )
            if tracked
            else None,
            _("/settings changes the time, and /help shows what I can do.")
            if is_at_her_time
            else _("/help shows what I can do."),
            how_to_stop(_),
        )
    )


def times_line(diary: Diary, words: Words) -> str:
    """The times at which her rules ask, which need not include the one that she chose."""
    _, hers = words, _her_rules(diary)
    fixed = sorted({rule.at or diary.prompt_time for rule in _by_the_clock(hers)})
    spans = {rule.between or diary.waking_hours for rule in hers if isinstance(rule, rules.Random)}
    lines = []
    if len(fixed) == 1:
        lines.append(_("When a check-in is due, it comes at {time}.", time=_.time(fixed[0])))
    elif fixed:
        *first, last = map(_.time, fixed)
        lines.append(
            _("When check-ins are due, they come at {times} and {last}.", times=", ".join(first), last=last)
        )
    lines += [
        _("Some come at random moments between {start} and {end}.", start=_.time(start), end=_.time(end))
        for start, end in sorted(spans)
    ]
    if any(map(_waits, hers)):
        lines.append(_("Some follow a while after something that you tell me."))
    return " ".join(lines) or _("I will write when there is a check-in.")


def _by_the_clock(hers: list[Rule]) -> list[rules.DayRule]:
    return [rule for rule in hers if isinstance(rule, rules.DayRule) and not _waits(rule)]


def _waits(rule: Rule) -> bool:
    return bool(getattr(rule, "after", None))


def _her_rules(diary: Diary) -> list[Rule]:
    her, draw = diary.participant, diary.protocol.randomisation
    # In a blinded study, the time of one arm's check-in would tell her that she is in it.
    arm = None if draw and draw.blinded else her.arm
    return [
        rule
        for rule in diary.protocol.rules
        if (not rule.arms or arm in rule.arms)
        and not (rule.treatments and arm is None)
        and (her.has_periods or not isinstance(rule, rules.CYCLE_RULES))
    ]
