"""One update, and everything needed to answer it inside its transaction."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from typing import Any

from sqlmodel import Session

from bot.incoming import Incoming
from bot.messages.catalogue import Catalogues, Words
from bot.messages.team_messages import is_sentence, with_offer_to_pass_on
from bot.outbox import queue_screen
from bot.screens import Button, Screen, button, paragraphs
from scheduler.catch_up import catch_up
from scheduler.diary.diary import ENROLLED, Diary
from scheduler.study.study import Study
from scoring.answers import folded
from storage.tables import Chat, Outbox, Priority, Prompt, Standing

# The verb of a button that answers the open question, as typing would.
REPLY = "r"
CANCEL, GET_HELP, STOP, RESUME = "cancel", "gethelp", "stop", "resume"
# The options she has ticked so far, which outlast whatever else she does in between.
TICKS = "ticks"
LONGEST_TOAST = 200
QUESTION_WAITS = timedelta(hours=24)
TELEGRAM_KEEPS_MESSAGES = timedelta(hours=25)
HELD_UP_FROM = timedelta(minutes=1)


@dataclass
class Turn:
    study: Study
    session: Session
    catalogues: Catalogues
    chat: Chat
    incoming: Incoming
    now: datetime
    member: Diary | None
    # Shown briefly on her screen in answer to a tap.
    toast: str | None = None
    # Her last message or tap before this one.
    last_heard: datetime | None = None
    _is_puzzled: bool = False

    @property
    def diary(self) -> Diary:
        assert self.member is not None
        return self.member

    @property
    def words(self) -> Words:
        return self.catalogues.words(
            self.member.participant.language if self.member else self.incoming.language
        )

    @property
    def tapped(self) -> int | None:
        """The message whose button she tapped."""
        return self.incoming.message_id if self.incoming.kind == "tap" else None

    @property
    def written_at(self) -> datetime:
        """Earlier than now if the bot was down when she wrote."""
        written = datetime.fromtimestamp(self.incoming.sent_at or 0, UTC)
        return written if HELD_UP_FROM < self.now - written < TELEGRAM_KEEPS_MESSAGES else self.now

    @property
    def today(self) -> date:
        """Her date when she wrote, so that "today" means the same after an outage."""
        return self.diary.day_of(self.written_at)

    def did_not_understand(self) -> None:
        """No list of words is complete, so the reply that follows also points her to help."""
        self._is_puzzled = True

    def say(self, screen: Screen | str, prompt: Prompt | None = None) -> None:
        """`prompt` is the survey that this message shows."""
        whole = Screen(screen) if isinstance(screen, str) else screen
        if self._is_puzzled:
            whole = with_offer_to_pass_on(self.member, self.words, self.incoming.written, whole)
            whole = with_way_to_stop_or_resume(self, whole)
            whole, self._is_puzzled = with_way_to_help(self.words, whole), False
        queue_screen(
            self.study.keys, self.session, self.chat.id, whole, prompt_id=prompt.id if prompt else None
        )

    def show(self, screen: Screen | str, prompt: Prompt | None = None) -> None:
        """In place of the message she tapped, or as a new one if she typed."""
        self.say(replace(Screen(screen) if isinstance(screen, str) else screen, edits=self.tapped), prompt)

    def tell(self, line: str) -> None:
        """One line that leaves the messages as they are."""
        if self.incoming.kind == "tap" and len(line) <= LONGEST_TOAST:
            self.toast = line
        else:
            self.say(line)

    def ask(self, question: str, screen: Screen, about: str = "", *, anew: bool = False, **kept: Any) -> None:
        """Opens a question, which takes her next typed text. Typing a button's label is tapping it."""
        _, plain, labels = self.words, f"{REPLY}:{question}:", {}
        rows = [list(row) for row in screen.rows]
        if self.incoming.kind == "text" and self.chat.dialog.get("question") == question:
            self.did_not_understand()
        if self.diary.participant.status in ENROLLED and all(b.data != CANCEL for row in rows for b in row):
            rows.append([button(_("Cancel"), CANCEL)])
        self.attend_to(question=question, about=about, asked_at=self.now.timestamp(), **kept)
        for row in rows:
            for place, (label, data) in enumerate(row):
                value = data.removeprefix(plain)
                if data != value:
                    row[place] = reply(label, self.open_question, value)
                if (data != value or data == CANCEL) and any(map(str.isalpha, label)):
                    labels[folded(label)] = value
        self.chat.dialog = self.chat.dialog | {"labels": labels}
        (self.say if anew else self.show)(replace(screen, rows=rows))

    @property
    def about(self) -> str:
        """What the open question is about."""
        return str(self.chat.dialog.get("about", ""))

    @property
    def open_question(self) -> str:
        """As its buttons name it, so that a calendar about one period cannot answer for another."""
        return "@".join(filter(None, (self.chat.dialog.get("question"), self.about)))

    def attend_to(self, **dialog: Any) -> None:
        """Says what her next typed text is about."""
        ticks = self.chat.dialog.get(TICKS)
        dialog |= {TICKS: ticks} if ticks else {}
        if dialog != self.chat.dialog:
            self.chat.dialog = dialog

    def close_question(self) -> None:
        self.attend_to()

    def drop_forgotten_question(self) -> None:
        """Days later, "Nice" is a remark and no longer the name of her town."""
        asked_at = self.chat.dialog.get("asked_at")
        if asked_at and self.now - datetime.fromtimestamp(asked_at, UTC) > QUESTION_WAITS:
            self.close_question()

    def queue_job(self, kind: str, argument: str = "") -> None:
        sealed = self.study.keys.seal(argument)
        self.session.add(
            Outbox(chat_id=self.chat.id, kind=kind, priority=Priority.REPLY, sealed_payload=sealed)
        )

    def replan(self) -> None:
        if self.diary.participant.enrolled_at:
            catch_up(self.diary, by_her=True)

    def stale(self) -> None:
        _ = self.words
        self.tell(_("That button is from an earlier question."))


# Takes a command's argument, a button's arguments, or her answer to a question.
Handler = Callable[[Turn, str], None]


def reply(label: str, question: str, value: object) -> Button:
    return button(label, REPLY, question, value)


def with_way_to_help(words: Words, screen: Screen) -> Screen:
    _ = words
    line = _("In an emergency, call your local emergency number. Nobody reads this chat as you write.")
    return replace(screen, text=paragraphs(screen.text, line), rows=[*screen.rows, [help_button(_)]])


def with_way_to_stop_or_resume(turn: Turn, screen: Screen) -> Screen:
    """Any sentence may be a wish to stop, so each is told how. A likely one gets the button first."""
    _, status = turn.words, turn.member and turn.diary.participant.status
    if status == Standing.PAUSED:
        return replace(screen, rows=[*screen.rows, [button(_("Resume check-ins"), RESUME)]])
    if may_wish_to_stop(turn):
        lead = _("If you want me to stop, or to leave the study, tap Stop all check-ins.")
        text = paragraphs(screen.text, _("If you would like a break, send /pause."))
        return replace(screen, text=text, rows=[[stop_button(_)], *screen.rows]).after(lead)
    if status == Standing.ACTIVE and is_sentence(turn.incoming.written):
        return replace(screen, text=paragraphs(screen.text, how_to_stop(_)))
    return screen


def may_wish_to_stop(turn: Turn) -> bool:
    _, written = turn.words, turn.incoming.written
    # Translators: words that may mean she wants no more messages, separated by commas.
    wishes = _(
        "stop, quit, leave, unsubscribe, opt out, drop out, withdraw, a break, pause, no more, delete, erase,"
        " don't want, do not want, go away, don't message, don't text, don't write, too many messages"
    )
    is_active = turn.member is not None and turn.diary.participant.status == Standing.ACTIVE
    is_said = mentions(written, f"{wishes}, stpo, sotp, stopp, don't wanna") and not names_a_period(
        _, written
    )
    return is_active and is_said


def stop_button(words: Words) -> Button:
    _ = words
    return button(_("Stop all check-ins"), STOP)


def how_to_stop(words: Words) -> str:
    _ = words
    return _("Send STOP at any time to stop all check-ins.")


def help_button(words: Words) -> Button:
    _ = words
    return button(_("Get help"), GET_HELP)


def mentions(text: str, phrases: str) -> bool:
    """Whether any of them stands in the text as whole words. `phrases` are separated by commas."""
    words = folded(text)
    # Some scripts put no spaces between words.
    return any(
        f" {phrase} " in f" {words} " or (min(phrase) >= "\u0e00" and phrase in words)
        for phrase in filter(None, map(folded, phrases.split(",")))
    )


def names_a_period(words: Words, text: str) -> bool:
    _ = words
    # Translators: words for a period, separated by commas.
    return mentions(text, _("period, bleeding, menstruation"))


def is_one_of(text: str, phrases: str) -> bool:
    """`phrases` are separated by commas."""
    return folded(text) in filter(None, map(folded, phrases.split(",")))


def yes_or_no(words: Words, text: str) -> bool | None:
    _ = words
    # Translators: ways of typing yes, separated by commas.
    if text == "1" or is_one_of(
        text, ",".join((_("Yes"), "yes", _("y, ya, yea, yeah, yep, yup, yes it has")))
    ):
        return True
    # Translators: ways of typing no, separated by commas.
    is_no = is_one_of(text, ",".join((_("No"), "no", _("n, nope, not yet, not any more, not anymore"))))
    return False if is_no or text == "0" else None
