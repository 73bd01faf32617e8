"""Her taps in a survey. One message shows it, and is edited in place."""

import re
from datetime import timedelta

from bot.conversation.cycle import confirmations, other_bleeding, period_ends, period_reports
from bot.conversation.dates import iso_date, month_turned_to
from bot.conversation.enrolment.consent import consent_screen
from bot.conversation.surveys.clock import tapped_time
from bot.conversation.surveys.feedback import advice_for, closing_words
from bot.conversation.surveys.questions import (
    BEGIN,
    CHANGE,
    DONE,
    EARLIER,
    SPOTTING,
    gate_labels,
    invitation,
    is_one_tap,
    question_screen,
    ticked,
)
from bot.conversation.surveys.showing import forget_picture, keep_ticks, picture_of, set_tick, show
from bot.conversation.turn import RESUME, TICKS, Turn, help_button
from bot.screens import Screen, button, paragraphs
from scheduler.cycle.history import SHORTEST_CYCLE, SHORTEST_UNSTATED_CYCLE, Reported, standing_reports
from scheduler.diary.diary import OPEN
from scheduler.prompts.prompts import mark_sent, snooze
from scheduler.prompts.triggers import event_rules, log_event
from scheduler.schedule.occasions import Gate
from scheduler.surveys.gates import answer_gate
from scheduler.surveys.survey import Question, Survey
from scoring.answers import READ, Answer, chosen, read_typed
from scoring.instrument import Item
from storage.tables import Prompt, PromptStatus, Standing

LOG = "log"
EDIT_ARRIVES_WITHIN = timedelta(seconds=10)
# A prompt that is still queued has reached her if she can tap it.
_ANSWERABLE = (PromptStatus.QUEUED, *OPEN)
_UNANSWERED = (PromptStatus.EXPIRED, PromptStatus.PARTIAL, PromptStatus.CANCELLED, PromptStatus.NEVER_SENT)


def begin(turn: Turn, prompt_id: str) -> None:
    prompt = _live_prompt(turn, prompt_id)
    if prompt and turn.diary.needs_consent:
        turn.say(consent_screen(turn.diary, turn.words))
    elif prompt:
        _begin(turn, prompt)


def later(turn: Turn, prompt_id: str) -> None:
    _, prompt = turn.words, _live_prompt(turn, prompt_id)
    if prompt is None:
        return
    mark_sent(turn.diary, prompt, turn.now)
    if turn.chat.dialog.get("survey") == prompt.id:
        turn.close_question()
    at = snooze(turn.diary, prompt)
    local = (at or prompt.closes_at).astimezone(turn.diary.zone)
    if at:
        text = _("All right. I will remind you at {time}.", time=_.time(local.time()))
    else:
        text = _("This check-in closes at {time}, so I won't remind you again.", time=_.time(local.time()))
    start = _("Continue") if prompt.status == PromptStatus.STARTED else _("Start")
    turn.show(Screen(text, [[button(start, BEGIN, prompt.id)]]), prompt)


def answer(turn: Turn, data: str) -> None:
    if _take_late_yes(turn, data):
        return
    survey, value = _addressed(turn, data)
    if survey is None:
        return
    step = survey.current
    item = step.item if isinstance(step, Question) else None
    if item is None and value in ("0", "1", *gate_labels(survey.prompt, turn.words)):
        take_gate(turn, survey, value)
    elif item and (month := month_turned_to(value)):
        show(turn, survey, question_screen(survey, turn.words, month=month))
    elif item and item.kind == "multi" and value == DONE:
        take_ticks(turn, survey, item)
    elif item and (given := _tapped_answer(turn, item, value)):
        take_answer(turn, survey, given)
    else:
        turn.stale()


def _take_late_yes(turn: Turn, data: str) -> bool:
    """The question has closed, but that her period has started is still news."""
    tapped = re.fullmatch(f"([0-9]{{1,17}}):0:(1|{EARLIER}|{SPOTTING})", data)
    prompt = turn.diary.prompt_of_any_date(int(tapped[1])) if tapped else None
    if not (tapped and prompt and prompt.gate == Gate.PERIOD_STARTED and prompt.status in _UNANSWERED):
        return False
    cycle = turn.diary.history.cycle_on(turn.diary.today)
    if cycle and (prompt.date - cycle.start).days < SHORTEST_CYCLE:
        return False
    (other_bleeding.spotting if tapped[2] == SPOTTING else period_reports.period)(turn, "")
    return True


def tick(turn: Turn, data: str) -> None:
    survey, value = _addressed(turn, data)
    if survey is None:
        return
    step, box = survey.current, re.fullmatch(r"(-?[0-9]+):([01]):([0-9]+)", value)
    if not (
        box and isinstance(step, Question) and step.item.kind == "multi" and int(box[1]) in step.item.codes
    ):
        turn.stale()
        return
    set_tick(turn, survey, step.item, int(box[1]), box[2] == "1")
    show(turn, survey, question_screen(survey, turn.words, page=int(box[3])))


def turn_page(turn: Turn, data: str) -> None:
    survey, page = _addressed(turn, data)
    if survey:
        show(turn, survey, question_screen(survey, turn.words, page=int(page) if page.isdecimal() else 0))


def back(turn: Turn, data: str) -> None:
    if survey := _addressed(turn, data)[0]:
        survey.go_back()
        go_on(turn, survey)


def skip(turn: Turn, data: str) -> None:
    if survey := _addressed(turn, data)[0]:
        skip_step(turn, survey)


def keep(turn: Turn, data: str) -> None:
    if survey := _addressed(turn, data)[0]:
        keep_answer(turn, survey)


def keep_answer(turn: Turn, survey: Survey) -> None:
    if isinstance(survey.current, Question) and survey.answer_to(survey.current):
        keep_ticks(turn, survey, None)
        survey.move_on()
    go_on(turn, survey)


def change_last_answer(turn: Turn, prompt_id: str) -> None:
    _, diary = turn.words, turn.diary
    prompt = (
        diary.prompt_of_any_date(int(prompt_id)) if prompt_id.isdecimal() and len(prompt_id) < 18 else None
    )
    if prompt and prompt.status == PromptStatus.STARTED:
        _begin(turn, prompt)
    elif prompt and Survey(diary, prompt).can_be_changed and diary.participant.status == Standing.ACTIVE:
        Survey(diary, prompt).reopen()
        _begin(turn, prompt)
    else:
        turn.tell(_("That check-in can no longer be changed."))


def show_open_surveys(turn: Turn) -> bool:
    _, waiting = turn.words, [prompt for prompt in turn.diary.prompts if prompt.status in OPEN]
    for prompt in waiting:
        turn.say(invitation(turn.diary, _, prompt, _("You have a check-in open.")), prompt)
    return bool(waiting)


def log(turn: Turn, rule_id: str) -> None:
    """/log, and its buttons."""
    _, diary = turn.words, turn.diary
    rules = event_rules(diary) if diary.participant.status == Standing.ACTIVE else []
    picked = [rule for rule in rules if rule.id == rule_id] or rules
    if diary.needs_consent:
        turn.say(consent_screen(diary, _))
    elif len(picked) == 1:
        _begin(turn, log_event(diary, picked[0], turn.written_at))
    elif picked:
        turn.show(
            Screen(_("What would you like to note?"), [[button(_.of(r.label), LOG, r.id)] for r in picked])
        )
    elif diary.participant.status == Standing.PAUSED:
        turn.show(Screen(_("Check-ins are paused."), [[button(_("Resume check-ins"), RESUME)]]))
    else:
        turn.show(_("There is nothing to note at the moment. I will write when there is a check-in."))


def _begin(turn: Turn, prompt: Prompt, *, anew: bool = False) -> None:
    survey = Survey(turn.diary, prompt)
    survey.begin()
    forget_picture(turn)
    prompt.message_id = None if anew else turn.tapped
    go_on(turn, survey)


def _live_prompt(turn: Turn, prompt_id: str) -> Prompt | None:
    """Her prompt, if it can still be answered. If not, she is told so."""
    _ = turn.words
    prompt = next((each for each in turn.diary.prompts if str(each.id) == prompt_id), None)
    if prompt and prompt.status in _ANSWERABLE:
        return prompt
    if prompt and prompt.status == PromptStatus.COMPLETED:
        turn.tell(_("You have finished this one. Thank you!"))
    else:
        turn.toast = _("This check-in has closed, and that's all right.")
        turn.show(turn.toast)
    return None


def _addressed(turn: Turn, data: str) -> tuple[Survey | None, str]:
    """The survey that a button belongs to, if it still stands at that button's question."""
    prompt_id, _, rest = data.partition(":")
    position, _, value = rest.partition(":")
    prompt = _live_prompt(turn, prompt_id)
    if prompt is None:
        return None, value
    if (
        prompt.status != PromptStatus.STARTED
        and is_one_tap(turn.diary, prompt)
        and not turn.diary.needs_consent
    ):
        Survey(turn.diary, prompt).begin()
    if prompt.status != PromptStatus.STARTED:
        begin(turn, prompt_id)
        return None, value
    survey, is_elsewhere = Survey(turn.diary, prompt), prompt.message_id != turn.tapped
    prompt.message_id = turn.tapped
    if position == str(prompt.position):
        return survey, value
    # An old copy of the survey is brought up to date. A doubled tap needs nothing: its edit is on the way.
    has_moved = is_elsewhere and not picture_of(survey)
    if has_moved or turn.now - (prompt.shown_at or turn.now) > EDIT_ARRIVES_WITHIN:
        forget_picture(turn)
        go_on(turn, survey)
    turn.stale()
    return None, value


def _tapped_answer(turn: Turn, item: Item, value: str) -> Answer | None:
    if item.kind == "instruction":
        return READ if value == DONE else None
    if item.kind == "time":
        return tapped_time(turn, value)
    if item.kind == "date":
        return Answer(text=str(day)) if (day := iso_date(value)) else None
    if item.kind == "number":
        return read_typed(item, value)
    codes = [option.code for option in item.options if str(option.code) == value]
    return chosen(item, codes) if codes else None


def take_ticks(turn: Turn, survey: Survey, item: Item) -> None:
    _, codes = turn.words, ticked(survey)
    if codes:
        take_answer(turn, survey, chosen(item, codes))
    else:
        turn.tell(_("Tap at least one.") if item.required else _("Tap at least one, or Skip."))


def take_answer(turn: Turn, survey: Survey, given: Answer) -> None:
    _, diary = turn.words, turn.diary
    if turn.chat.dialog.get(TICKS):
        keep_ticks(turn, survey, None)
    diary.now = turn.written_at
    flags = survey.answer(given)
    diary.now = turn.now
    is_finished = survey.current is None
    # The closing words have the advice for a screen.
    advice = advice_for(diary, _, [flag for flag in flags if not (is_finished and flag.kind == "screen")])
    if advice and not is_finished:
        # It takes the question's place, where later questions cannot overwrite it.
        turn.say(Screen(advice, [[help_button(_)]], edits=turn.tapped))
        survey.prompt.message_id = None
    go_on(turn, survey)
    if advice and is_finished:
        turn.say(Screen(advice, [[help_button(_)]]))
    if flags:
        turn.replan()
    if is_finished:
        _ask_for_onset(turn, survey.prompt)


def _ask_for_onset(turn: Turn, prompt: Prompt) -> None:
    """If one of her answers told of a period that has no date yet."""
    if not turn.study.protocol.bleeding_questions:
        return
    reports, cycle = standing_reports(turn.diary.reports), turn.diary.history.cycle_on(turn.diary.today)
    is_told = any((each.kind, each.date) == (Reported.UNDATED_PERIOD, prompt.date) for each in reports)
    is_known = cycle is not None and cycle.day(prompt.date) <= SHORTEST_UNSTATED_CYCLE
    if is_told and not is_known and turn.diary.participant.status == Standing.ACTIVE:
        period_reports.undated_period(turn, "")


def skip_step(turn: Turn, survey: Survey) -> None:
    _, step = turn.words, survey.current
    if isinstance(step, Question) and step.item.required:
        needed = _("The study needs an answer to this one. If you would rather not, you can stop here.")
        show(turn, survey, question_screen(survey, _).after(needed))
    elif isinstance(step, Question):
        take_answer(turn, survey, Answer(missing="skipped"))
    else:
        survey.move_on()
        go_on(turn, survey)


def take_gate(turn: Turn, survey: Survey, value: str) -> None:
    """`value` is 1 or 0, or the key of one of the gate's other labels."""
    _, prompt, yes = turn.words, survey.prompt, value == "1"
    if value == EARLIER:
        period_reports.earlier_onset(turn, "")
        return
    outcome = answer_gate(survey, yes, spotting=value == SPOTTING)
    cycle = turn.diary.history.cycle_on(turn.diary.today if yes else prompt.date)
    if outcome.action is None:
        go_on(turn, survey)
        return
    turn.close_question()
    confirm = confirmations.onset_noted if yes else confirmations.end_noted
    show(
        turn, survey, confirm(turn, cycle, outcome.action) if cycle else Screen(_("Thank you, that's saved."))
    )
    if yes:
        period_reports.ask_about_missed_period(turn)
    elif cycle and cycle.ended and not cycle.end_is_exact:
        period_ends.ask_last_day(turn, cycle)
    if outcome.replacement:
        _begin(turn, outcome.replacement, anew=True)
    turn.replan()


def go_on(turn: Turn, survey: Survey) -> None:
    _, prompt, diary = turn.words, survey.prompt, turn.diary
    if survey.current is not None:
        show(turn, survey, question_screen(survey, _))
        return
    if survey.is_part_of_joining:
        # Enrolment closes it, and goes on.
        return
    text = closing_words(diary, _, prompt, survey.complete())
    if prompt.gate == Gate.PERIOD_STARTED and not prompt.versions and not is_one_tap(diary, prompt):
        text = paragraphs(
            text, _("Send /period when it comes. If you expect none for a while, you can /pause.")
        )
    turn.close_question()
    turn.replan()
    can_change = survey.can_be_changed and diary.participant.status == Standing.ACTIVE
    rows = [[button(_("Change last answer"), CHANGE, prompt.id)]] if can_change else []
    show(turn, survey, Screen(text, rows))
