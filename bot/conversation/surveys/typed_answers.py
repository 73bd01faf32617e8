"""What she types in a survey, in place of a tap."""

import re
from dataclasses import replace

from bot.conversation.dates import which_date
from bot.conversation.surveys import answering
from bot.conversation.surveys.clock import typed_times, which_time
from bot.conversation.surveys.questions import (
    ANSWER,
    address,
    gate_labels,
    how_to_answer,
    is_one_tap,
    question_screen,
)
from bot.conversation.surveys.showing import show
from bot.conversation.turn import Turn, is_one_of, yes_or_no
from bot.screens import button
from bot.typed.dates import read_date
from bot.typed.numbers import plainly_written
from scheduler.diary.diary import OPEN
from scheduler.surveys.survey import Question, Survey
from scoring.answers import READ, Answer, chosen, clock_time, folded, read_typed
from scoring.instrument import Item
from storage.tables import Prompt, PromptStatus


def fits(turn: Turn, text: str) -> bool:
    """Whether it answers the question that she is looking at."""
    survey = _survey_meant(turn)
    step = survey.current if survey and _is_in_view(turn, survey) else None
    if isinstance(step, Question):
        return _typed_answer(turn, step.item, text) is not None
    return survey is not None and step is not None and _gate_answer(turn, survey.prompt, text) is not None


def is_an_option(turn: Turn, text: str) -> bool:
    survey = _survey_meant(turn)
    step = survey.current if survey else None
    return isinstance(step, Question) and step.item.kind != "text" and fits(turn, text)


def recover_survey(turn: Turn) -> None:
    """What she typed while the bot was down counts, although the survey has closed since."""
    prompt = turn.diary.prompt(turn.chat.dialog.get("survey"))
    if prompt is None or (prompt.status, prompt.reason) != (PromptStatus.PARTIAL, "timed_out"):
        return
    if turn.written_at < prompt.closes_at + turn.study.protocol.schedule.grace:
        Survey(turn.diary, prompt).reopen()


def take_start(turn: Turn, text: str) -> bool:
    """The buttons of an invitation, or of closing words. False if she typed something else."""
    _, typed = turn.words, folded(text)
    waiting = [prompt for prompt in turn.diary.prompts if prompt.status in OPEN]
    if not fits(turn, text) and (_take_one_tap(turn, waiting, text) or _take_change(turn, text)):
        return True
    if not waiting or typed not in map(folded, (_("Start"), _("Continue"), _("Later"))) or fits(turn, text):
        return False
    if typed == folded(_("Later")):
        in_view = [prompt for prompt in waiting if prompt.id == turn.chat.dialog.get("survey")]
        answering.later(turn, str((in_view or waiting)[-1].id))
        return True
    status = PromptStatus.SENT if typed == folded(_("Start")) else PromptStatus.STARTED
    answering.begin(turn, str(([prompt for prompt in waiting if prompt.status == status] or waiting)[-1].id))
    return True


def _take_one_tap(turn: Turn, waiting: list[Prompt], text: str) -> bool:
    """Only while that question is the last thing in the chat."""
    newest = max(waiting, key=lambda prompt: (prompt.sent_at or turn.now, prompt.id), default=None)
    if newest is None or newest.status != PromptStatus.SENT or not is_one_tap(turn.diary, newest):
        return False
    value = _gate_answer(turn, newest, text)
    is_last = turn.last_heard is None or (newest.sent_at or turn.now) >= turn.last_heard
    if value is None or not is_last or turn.diary.needs_consent:
        return False
    survey = Survey(turn.diary, newest)
    survey.begin()
    answering.take_gate(turn, survey, value)
    return True


def _take_change(turn: Turn, text: str) -> bool:
    _ = turn.words
    labels = [_("Change last answer"), *([] if _survey_meant(turn) else [_("Back")])]
    finished = [prompt for prompt in turn.diary.prompts if Survey(turn.diary, prompt).can_be_changed]
    if not finished or not is_one_of(text, ",".join(labels)):
        return False
    answering.change_last_answer(turn, str(max(finished, key=lambda p: p.completed_at or turn.now).id))
    return True


def _gate_answer(turn: Turn, prompt: Prompt, text: str) -> str | None:
    if (yes := yes_or_no(turn.words, text)) is not None:
        return str(int(yes))
    labels = gate_labels(prompt, turn.words).items()
    return next((value for value, label in labels if folded(text) in (value, folded(label))), None)


def take(turn: Turn, text: str) -> bool:
    """False if no survey could have been meant."""
    _, survey, typed = turn.words, _survey_meant(turn), folded(text)
    if survey is None:
        return False
    item = survey.current.item if isinstance(survey.current, Question) else None
    is_free_text, is_in_view = item is not None and item.kind == "text", _is_in_view(turn, survey)
    given = _typed_answer(turn, item, text) if item else None
    may_steer = given is None or is_free_text
    if may_steer and typed == folded(_("Back")):
        survey.go_back()
        answering.go_on(turn, survey)
    elif may_steer and typed == folded(_("Skip")):
        answering.skip_step(turn, survey)
    elif may_steer and typed == folded(_("Keep this answer")):
        answering.keep_answer(turn, survey)
    elif may_steer and item and item.kind == "multi" and typed == folded(_("Done")):
        answering.take_ticks(turn, survey, item)
    elif given and (is_in_view or not is_free_text):
        answering.take_answer(turn, survey, given)
    elif item is None and (value := _gate_answer(turn, survey.prompt, text)):
        if is_in_view:
            answering.take_gate(turn, survey, value)
        else:
            # Other messages have come between, and her "yes" may be to one of those.
            answering.go_on(turn, survey)
    elif is_in_view:
        _explain(turn, survey, item, text)
    else:
        return False
    return True


def _survey_meant(turn: Turn) -> Survey | None:
    begun = [prompt for prompt in turn.diary.prompts if prompt.status == PromptStatus.STARTED]
    meant = [prompt for prompt in begun if prompt.id == turn.chat.dialog.get("survey")] or begun
    return Survey(turn.diary, meant[0]) if len(meant) == 1 else None


def _is_in_view(turn: Turn, survey: Survey) -> bool:
    return bool(turn.chat.dialog.get("survey") == survey.prompt.id)


def _typed_answer(turn: Turn, item: Item, text: str) -> Answer | None:
    _ = turn.words
    if item.kind == "instruction":
        return READ if is_one_of(text, ",".join((_("Next"), _("Done"), _("Continue"), "ok, okay"))) else None
    if item.kind == "time":
        return clock_time(times[0]) if len(times := typed_times(turn, text)) == 1 else None
    if item.kind == "date":
        readings = read_date(text, turn.today, turn.words.language)
        return Answer(text=readings[0].isoformat()) if len(readings) == 1 else None
    if item.kind == "yes_no" and (yes := yes_or_no(turn.words, text)) is not None:
        return chosen(item, [int(yes)])
    forms = [] if item.kind == "text" else plainly_written(text, turn.words.language)
    # A label that she typed stands as it is.
    answers = (read_typed(item, each) for each in (forms if item.kind == "number" else [text, *forms]))
    answer = next(filter(None, answers), None)
    return None if answer and _is_by_unseen_code(item, text, answer) else answer


def _is_by_unseen_code(item: Item, text: str, answer: Answer) -> bool:
    """Under buttons that show no numbers, "2" may be the second one, or two out of ten."""
    if item.kind not in ("choice", "multi"):
        return False
    codes = set(map(int, answer.text.split(";"))) if answer.text else {answer.value}
    shown = " ".join(each.label for each in item.options if each.code in codes or each.dont_know)
    return not _numbers_in(text) <= _numbers_in(shown)


def _numbers_in(text: str) -> set[int]:
    return {int(each) for each in re.findall(r"\d{1,9}", text)}


def _explain(turn: Turn, survey: Survey, item: Item | None, text: str) -> None:
    _ = turn.words
    turn.did_not_understand()
    if item and item.kind == "time" and (times := typed_times(turn, text)):
        show(turn, survey, which_time(_, times, address(survey, ANSWER)))
        return
    if item and item.kind == "date" and (readings := read_date(text, turn.today, _.language)):
        show(turn, survey, which_date(_, readings, address(survey, ANSWER)))
        return
    if item and item.kind == "number" and (number := _only_number(turn, item, text)):
        screen = question_screen(survey, _).after(_("Do you mean {number}? If so, tap it.", number=number))
        offer = button(number, address(survey, ANSWER), number)
        show(turn, survey, replace(screen, rows=[[offer], *screen.rows]))
        return
    # A question that is typed already says how to answer it.
    is_explained = item and item.kind != "rating" and how_to_answer(item, _)
    sorry = [
        _("Sorry, I did not catch that."),
        *([] if is_explained else [_("Please tap one of the buttons.")]),
    ]
    show(turn, survey, question_screen(survey, _).after(" ".join(sorry)))


def _only_number(turn: Turn, item: Item, text: str) -> str | None:
    """Of "31 years" or "im 19". The words may change its meaning, so she confirms it."""
    found = re.findall(r"[-+]?\d+(?:[.,]\d+)*", text)
    answer = _typed_answer(turn, item, found[0]) if len(found) == 1 else None
    return f"{answer.value:.10g}" if answer else None
