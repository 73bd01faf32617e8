"""One update, and everything needed to answer it inside its transaction."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta

from sqlmodel import Session

from bot.catalogue import Catalogues, Words
from bot.incoming import Incoming
from bot.screens import Button, Screen, button
from scheduler.advance import advance
from scheduler.diary import Diary
from scheduler.study import Study
from scoring.answers import folded
from storage.tables import Chat, Outbox, Priority, Prompt

# The verb of a button that answers the open question, as typing would.
REPLY = "r"
TELEGRAM_KEEPS_MESSAGES = timedelta(hours=25)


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
    def today(self) -> date:
        """Her date when she wrote, so that "today" means the same after an outage."""
        written = datetime.fromtimestamp(self.incoming.sent_at or 0, UTC)
        waited = timedelta(0) < self.now - written < TELEGRAM_KEEPS_MESSAGES
        return (written if waited else self.now).astimezone(self.diary.zone).date()

    def say(self, screen: Screen | str, prompt: Prompt | None = None) -> None:
        """`prompt` is the survey that this message shows."""
        for part in (Screen(screen) if isinstance(screen, str) else screen).parts():
            self.queue("screen", part.to_json(), prompt)

    def show(self, screen: Screen | str, prompt: Prompt | None = None) -> None:
        """In place of the message she tapped, or as a new one if she typed."""
        self.say(replace(Screen(screen) if isinstance(screen, str) else screen, edits=self.tapped), prompt)

    def tell(self, line: str) -> None:
        """One line that leaves the messages as they are."""
        if self.incoming.kind == "tap":
            self.toast = line
        else:
            self.say(line)

    def ask(self, question: str, screen: Screen, about: str = "", *, anew: bool = False) -> None:
        """Opens a question, which takes her next typed text. Typing a button's label is tapping it."""
        prefix = f"{REPLY}:{question}:"
        labels = {
            folded(each.label): each.data.removeprefix(prefix)
            for row in screen.rows
            for each in row
            if each.data.startswith(prefix) and any(map(str.isalpha, each.label))
        }
        self.chat.dialog = {"question": question, "about": about, "labels": labels}
        (self.say if anew else self.show)(screen)

    @property
    def about(self) -> str:
        """What the open question is about."""
        return str(self.chat.dialog.get("about", ""))

    def close_question(self) -> None:
        self.chat.dialog = {}

    def queue(self, kind: str, payload: str, prompt: Prompt | None = None) -> None:
        sealed, prompt_id = self.study.keys.seal(payload), prompt.id if prompt else None
        self.session.add(
            Outbox(
                chat_id=self.chat.id,
                kind=kind,
                priority=Priority.REPLY,
                sealed_payload=sealed,
                prompt_id=prompt_id,
            )
        )

    def replan(self) -> None:
        if self.diary.participant.enrolled_at:
            advance(self.diary, by_her=True)

    def stale(self) -> None:
        _ = self.words
        self.tell(_("That button is from an earlier question. Nothing was changed."))


# Takes a command's argument, a button's arguments, or her answer to a question.
Handler = Callable[[Turn, str], None]


def reply(label: str, question: str, value: object) -> Button:
    return button(label, REPLY, question, value)


def yes_or_no(words: Words, text: str) -> bool | None:
    _ = words
    typed = folded(text)
    if typed in (folded(_("Yes")), "yes", "y", "yeah", "yep", "1"):
        return True
    return False if typed in (folded(_("No")), "no", "n", "nope", "not yet", "0") else None
