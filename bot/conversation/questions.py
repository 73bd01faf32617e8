"""How a survey looks: its invitation, and each of its questions."""

import math
from datetime import date

from bot.catalogue import Words
from bot.conversation.dates import calendar_rows
from bot.screens import Button, Row, Screen, button, in_rows, paragraphs
from scheduler.diary import Diary
from scheduler.occasions import Gate
from scheduler.survey import Question, Survey, asks_of
from scoring.instrument import Item, Option
from storage.tables import Prompt, PromptStatus

BEGIN, LATER = "begin", "later"
# These carry the prompt and the question's position, so a stale or doubled tap is recognised.
ANSWER, TICK, BACK, SKIP = "a", "t", "b", "s"
QUESTIONS_A_MINUTE = 12
LONG_SURVEY = 20


def invitation(diary: Diary, words: Words, prompt: Prompt, text: str | None = None) -> Screen:
    """It shows on a locked phone, so it names no symptom and no period."""
    _, begun = words, prompt.status == PromptStatus.STARTED
    if text is None:
        asked = (diary.study.instrument_for(ask, _.language) for ask in asks_of(diary, prompt))
        minutes = max(1, round(sum(len(each.items) for each in asked) / QUESTIONS_A_MINUTE))
        text = _.ngettext(
            "Time for your check-in. It takes about a minute.",
            "Time for your check-in. It takes about {count} minutes.",
            minutes,
        )
    start = button(_("Continue") if begun else _("Start"), BEGIN, prompt.id)
    return Screen(text, [[start, button(_("Later"), LATER, prompt.id)]])


def address(survey: Survey, verb: str) -> str:
    return f"{verb}:{survey.prompt.id}:{survey.prompt.position}"


def question_screen(survey: Survey, words: Words, ticked: int = 0, month: date | None = None) -> Screen:
    """`ticked` has a bit for each option of a multiple-choice question that she has chosen so far."""
    _, step = words, survey.current
    if not isinstance(step, Question):
        return _gate_screen(survey, _)
    item, (number, total) = step.item, survey.progress
    section = step.instrument.section(item.section) if item.section else None
    heading = _("{number} of {total}", number=number, total=total) + (
        f" · {section.title}" if section else ""
    )
    intro = section.intro if section and section.intro else step.instrument.intro
    steering = [button(_("Back"), address(survey, BACK))] if survey.prompt.position else []
    steering.append(button(_("Skip"), address(survey, SKIP)))
    if total > LONG_SURVEY:
        steering.append(button(_("Later"), LATER, survey.prompt.id))
    text = paragraphs(heading, intro, item.text, how_to_answer(item, _), _earlier_answer(survey, step, _))
    return Screen(text, [*_answer_rows(survey, item, _, ticked, month), steering], bold=item.text)


def how_to_answer(item: Item, words: Words) -> str:
    _ = words
    match item.kind:
        case "rating":
            anchors = (each for each in item.options if each.label != str(each.code) and not each.dont_know)
            return "\n".join(f"{option.code} = {option.label}" for option in anchors)
        case "number":
            return _(
                "Type a number from {low} to {high}.", low=f"{item.range[0]:g}", high=f"{item.range[1]:g}"
            )
        case "multi":
            return _("Tap all that apply, then Done.")
        case "date":
            return _("Tap a day, or type the date.")
        case "text":
            return _("Type your answer. Please leave out names.")
    return ""


def label_of(item: Item, option: Option, words: Words) -> str:
    _ = words
    if item.kind == "yes_no":
        return {"Yes": _("Yes"), "No": _("No")}.get(option.label, option.label)
    return str(option.code) if item.kind == "rating" and not option.dont_know else option.label


def _gate_screen(survey: Survey, words: Words) -> Screen:
    _, prompt, today = words, survey.prompt, survey.diary.today
    if prompt.gate == Gate.PERIOD_STARTED:
        text = _("Has your period started?")
    elif prompt.date == today:
        text = _("Are you still bleeding today?")
    else:
        text = _("Were you still bleeding on {date}?", date=_.date(prompt.date, today))
    answers = [button(_("Yes"), address(survey, ANSWER), 1), button(_("No"), address(survey, ANSWER), 0)]
    return Screen(text, [answers, [button(_("Skip"), address(survey, SKIP))]], bold=text)


def _answer_rows(survey: Survey, item: Item, words: Words, ticked: int, month: date | None) -> list[Row]:
    _, data, today = words, address(survey, ANSWER), survey.diary.today
    if item.kind == "date":
        return calendar_rows(_, month or today, today, data, future=True)
    options = sorted(item.options, key=lambda option: (option.dont_know, option.code))
    unknown = [[button(option.label, data, option.code)] for option in options if option.dont_know]
    known = [option for option in options if not option.dont_know]
    if item.kind == "multi":
        boxes = [[_box(survey, item, option, ticked)] for option in known]
        return [*boxes, *unknown, [button(_("Done"), data, f"#{ticked:x}")]]
    buttons = [button(label_of(item, option, _), data, option.code) for option in known]
    if item.kind == "rating":
        # At most seven abreast stay wide enough for a thumb.
        return [*in_rows(buttons, math.ceil(len(buttons) / math.ceil(len(buttons) / 7))), *unknown]
    return [*in_rows(buttons, 2 if item.kind == "yes_no" else 1), *unknown]


def _box(survey: Survey, item: Item, option: Option, ticked: int) -> Button:
    bit = 1 << item.codes.index(option.code)
    return button(
        f"✓ {option.label}" if ticked & bit else option.label, address(survey, TICK), f"{ticked ^ bit:x}"
    )


def _earlier_answer(survey: Survey, question: Question, words: Words) -> str | None:
    _, answer = words, survey.answer_to(question)
    same = (option for option in question.item.options if answer and option.code == answer.value)
    option = next(same, None)
    return _("You answered: {answer}", answer=label_of(question.item, option, _)) if option else None
