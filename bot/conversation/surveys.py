"""Her taps and typed answers in a survey. One message shows it, and is edited in place."""

from dataclasses import replace

from bot.conversation import period_reports
from bot.conversation.consent import consent_screen
from bot.conversation.dates import iso_date, month_turned_to, which_date
from bot.conversation.feedback import closing_words
from bot.conversation.questions import ANSWER, address, how_to_answer, invitation, question_screen
from bot.conversation.turn import Turn, yes_or_no
from bot.screens import Screen, button, paragraphs
from bot.typed.dates import read_date
from scheduler.diary import OPEN
from scheduler.gates import answer_gate
from scheduler.occasions import Gate
from scheduler.prompts import snooze
from scheduler.survey import Question, Survey
from scheduler.triggers import event_rules, log_event
from scoring.answers import Answer, chosen, folded, read_typed
from scoring.instrument import Item
from storage.tables import Prompt, PromptStatus, Standing

LOG = "log"
# A prompt that is still queued has reached her if she can tap it.
_ANSWERABLE = (PromptStatus.QUEUED, *OPEN)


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
    at = snooze(turn.diary, prompt)
    local = (at or prompt.closes_at).astimezone(turn.diary.zone)
    if at:
        text = _("All right. I will remind you at {time}.", time=_.time(local.time()))
    else:
        text = _("This check-in closes at {time}, so I won't remind you again.", time=_.time(local.time()))
    screen = invitation(turn.diary, _, prompt, text)
    turn.show(replace(screen, rows=[screen.rows[0][:1]]), prompt)


def answer(turn: Turn, data: str) -> None:
    survey, value = _addressed(turn, data)
    if survey is None:
        return
    step = survey.current
    if not isinstance(step, Question):
        _take_gate(turn, survey, value == "1")
    elif month := month_turned_to(value):
        _show(turn, survey, question_screen(survey, turn.words, month=month))
    elif value == "#0":
        _ = turn.words
        turn.tell(_("Tap at least one, or Skip."))
    elif given := _tapped_answer(step.item, value):
        survey.answer(given)
        _go_on(turn, survey)
    else:
        turn.stale()


def tick(turn: Turn, data: str) -> None:
    survey, value = _addressed(turn, data)
    if survey:
        _show(turn, survey, question_screen(survey, turn.words, _bits(value)))


def back(turn: Turn, data: str) -> None:
    if survey := _addressed(turn, data)[0]:
        survey.go_back()
        _go_on(turn, survey)


def skip(turn: Turn, data: str) -> None:
    if survey := _addressed(turn, data)[0]:
        _skip(turn, survey)


def take_typed(turn: Turn, text: str) -> bool:
    """False if no survey could have been meant."""
    _, typed = turn.words, folded(text)
    waiting = [prompt for prompt in turn.diary.prompts if prompt.status in OPEN]
    begun = [prompt for prompt in waiting if prompt.status == PromptStatus.STARTED]
    in_view = next((prompt for prompt in begun if prompt.id == turn.chat.dialog.get("survey")), None)
    if waiting and not in_view and typed in (folded(_("Start")), folded(_("Continue"))):
        begin(turn, str(waiting[-1].id))
    elif in_view or len(begun) == 1:
        _take_typed(turn, Survey(turn.diary, in_view or begun[0]), text)
    else:
        return False
    return True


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
        _begin(turn, log_event(diary, picked[0]))
    elif picked:
        turn.show(
            Screen(_("What would you like to note?"), [[button(_.of(r.label), LOG, r.id)] for r in picked])
        )
    else:
        turn.show(_("There is nothing to note by hand at the moment."))


def _begin(turn: Turn, prompt: Prompt, *, anew: bool = False) -> None:
    survey = Survey(turn.diary, prompt)
    survey.begin()
    prompt.message_id = None if anew else turn.tapped
    _go_on(turn, survey)


def _live_prompt(turn: Turn, prompt_id: str) -> Prompt | None:
    """Her prompt, if it can still be answered. If not, she is told so."""
    _ = turn.words
    prompt = next((each for each in turn.diary.prompts if str(each.id) == prompt_id), None)
    if prompt and prompt.status in _ANSWERABLE:
        return prompt
    if prompt and prompt.status == PromptStatus.COMPLETED:
        turn.tell(_("You have finished this one. Thank you!"))
    else:
        turn.toast = _("This check-in has closed. No worries: I will write when there is another.")
        turn.show(turn.toast)
    return None


def _addressed(turn: Turn, data: str) -> tuple[Survey | None, str]:
    """The survey that a button belongs to, if it still stands at that button's question."""
    prompt_id, _, rest = data.partition(":")
    position, _, value = rest.partition(":")
    prompt = _live_prompt(turn, prompt_id)
    if prompt is None:
        return None, value
    if prompt.status != PromptStatus.STARTED:
        _begin(turn, prompt)
        return None, value
    survey, is_elsewhere = Survey(turn.diary, prompt), prompt.message_id != turn.tapped
    prompt.message_id = turn.tapped
    if position == str(prompt.position):
        return survey, value
    # An old copy of the survey is brought up to date. A doubled tap needs nothing: its edit is on the way.
    if is_elsewhere:
        _go_on(turn, survey)
    turn.stale()
    return None, value


def _tapped_answer(item: Item, value: str) -> Answer | None:
    if item.kind == "date":
        return Answer(text=value) if iso_date(value) else None
    if item.kind == "multi" and value.startswith("#"):
        codes = [code for place, code in enumerate(item.codes) if _bits(value[1:]) >> place & 1]
    else:
        codes = [option.code for option in item.options if str(option.code) == value]
    return chosen(item, codes) if codes else None


def _bits(text: str) -> int:
    return int(text, 16) if text and set(text) <= set("0123456789abcdef") else 0


def _take_typed(turn: Turn, survey: Survey, text: str) -> None:
    _, step = turn.words, survey.current
    if turn.chat.dialog.get("survey") != survey.prompt.id:
        # Other messages have come between, so the survey moves down to where she is looking.
        survey.prompt.message_id = None
    given = _typed_answer(turn, step.item, text) if isinstance(step, Question) else None
    is_steering = given is None or (isinstance(step, Question) and step.item.kind == "text")
    if is_steering and folded(text) == folded(_("Back")):
        survey.go_back()
        _go_on(turn, survey)
    elif is_steering and folded(text) == folded(_("Skip")):
        _skip(turn, survey)
    elif given:
        survey.answer(given)
        _go_on(turn, survey)
    elif isinstance(step, Gate) and (yes := yes_or_no(_, text)) is not None:
        _take_gate(turn, survey, yes)
    else:
        _explain(turn, survey, text)


def _typed_answer(turn: Turn, item: Item, text: str) -> Answer | None:
    if item.kind == "date":
        readings = read_date(text, turn.today, turn.words.language)
        return Answer(text=readings[0].isoformat()) if len(readings) == 1 else None
    if item.kind == "yes_no" and (yes := yes_or_no(turn.words, text)) is not None:
        return chosen(item, [int(yes)])
    return read_typed(item, text)


def _explain(turn: Turn, survey: Survey, text: str) -> None:
    _, step = turn.words, survey.current
    item = step.item if isinstance(step, Question) else None
    survey.prompt.message_id = None
    if item and item.kind == "date" and (readings := read_date(text, turn.today, _.language)):
        _show(turn, survey, which_date(_, readings, address(survey, ANSWER)))
        return
    hint = (
        how_to_answer(item, _)
        if item and item.kind in ("number", "date")
        else _("Please tap one of the buttons.")
    )
    _show(turn, survey, question_screen(survey, _).after(_("Sorry, I did not catch that.") + " " + hint))


def _skip(turn: Turn, survey: Survey) -> None:
    if isinstance(survey.current, Question):
        survey.answer(Answer(missing="skipped"))
    else:
        survey.move_on()
    _go_on(turn, survey)


def _take_gate(turn: Turn, survey: Survey, yes: bool) -> None:
    prompt, outcome = survey.prompt, answer_gate(survey, yes)
    cycle = turn.diary.history.cycle_on(turn.diary.today if yes else prompt.date)
    if outcome.action is None:
        _go_on(turn, survey)
        return
    turn.close_question()
    confirm = period_reports.onset_noted if yes else period_reports.end_noted
    _ = turn.words
    _show(
        turn, survey, confirm(turn, cycle, outcome.action) if cycle else Screen(_("Thank you, that's saved."))
    )
    if yes:
        period_reports.ask_about_missed_period(turn)
    if outcome.replacement:
        _begin(turn, outcome.replacement, anew=True)
    turn.replan()


def _go_on(turn: Turn, survey: Survey) -> None:
    _, prompt = turn.words, survey.prompt
    if survey.current is not None:
        _show(turn, survey, question_screen(survey, _))
        return
    text = closing_words(turn.diary, _, prompt, survey.complete())
    if prompt.gate == Gate.PERIOD_STARTED and not prompt.versions:
        text = paragraphs(
            text, _("Send /period when it comes. If you expect none for a while, you can /pause.")
        )
    turn.close_question()
    _show(turn, survey, Screen(text))
    turn.replan()


def _show(turn: Turn, survey: Survey, screen: Screen) -> None:
    prompt = survey.prompt
    if prompt.status == PromptStatus.STARTED and turn.chat.dialog != {"survey": prompt.id}:
        turn.chat.dialog = {"survey": prompt.id}
    turn.say(replace(screen, edits=prompt.message_id), prompt)
