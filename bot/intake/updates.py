"""Reduces Telegram's update to what the conversation needs."""

import asyncio
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

from telegram import ChatMember, Message, Update
from telegram.constants import ChatType

from bot.incoming import LONGEST_TYPED, Incoming
from bot.typed.zones import zone_at
from scheduler.clock import Clock

WANTED = ("message", "edited_message", "callback_query", "my_chat_member")
# Far more than anyone taps, so that only a flood is cut off.
BURST, REFILL_A_SECOND = 120, 2
# These cost far more to handle than a tap.
COSTS = {"location": 20, "file": 20}
WARN_EVERY_SECONDS = 60


@dataclass(frozen=True)
class Arrival:
    update_id: int
    telegram_chat_id: int
    incoming: Incoming


@dataclass
class _Allowance:
    left: float
    at: datetime
    warned_at: datetime | None = None


class Reception:
    """Reads updates, within each chat's allowance."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._allowances: dict[int, _Allowance] = {}

    async def read(self, update: Update) -> Arrival | None:
        """None for an update that needs no answer."""
        chat, incoming = update.effective_chat, _incoming(update)
        if chat is None or incoming is None:
            return None
        incoming = self._within_allowance(chat.id, incoming)
        if incoming and incoming.kind == "location" and update.message and (at := update.message.location):
            # Only the zone is ever stored.
            zone = await asyncio.to_thread(zone_at, at.latitude, at.longitude)
            incoming = replace(incoming, text=zone or "")
        return Arrival(update.update_id, chat.id, incoming) if incoming else None

    def forget_idle(self) -> None:
        now = self._clock()
        full_after = BURST / REFILL_A_SECOND
        self._allowances = {
            k: v for k, v in self._allowances.items() if (now - v.at).total_seconds() < full_after
        }

    def _within_allowance(self, chat_id: int, incoming: Incoming) -> Incoming | None:
        now, cost = self._clock(), COSTS.get(incoming.kind, 1)
        hers = self._allowances.setdefault(chat_id, _Allowance(BURST, now))
        hers.left = min(BURST, hers.left + max(0, (now - hers.at).total_seconds()) * REFILL_A_SECOND)
        hers.at = now
        if hers.left >= cost or incoming.kind in ("blocked", "unblocked"):
            hers.left = max(0, hers.left - cost)
            return incoming
        if hers.warned_at and (now - hers.warned_at).total_seconds() < WARN_EVERY_SECONDS:
            return None
        hers.warned_at = now
        return Incoming("flood", language=incoming.language)


def _incoming(update: Update) -> Incoming | None:
    chat, user = update.effective_chat, update.effective_user
    in_group = chat is None or chat.type != ChatType.PRIVATE
    made = partial(Incoming, language=user.language_code if user else None, in_group=in_group)
    if (message := update.message) and (not in_group or (message.text or "").startswith("/")):
        return _from_message(message, partial(made, sent_at=message.date.timestamp()))
    if in_group:
        return None
    if tap := update.callback_query:
        return made("tap", (tap.data or "")[:64], tap.message.message_id if tap.message else None, tap.id)
    if change := update.my_chat_member:
        return made("blocked" if change.new_chat_member.status == ChatMember.BANNED else "unblocked")
    # A live location arrives as a stream of edits.
    return made("edit") if update.edited_message and update.edited_message.text else None


def _from_message(message: Message, made: partial[Incoming]) -> Incoming | None:
    if message.text is not None:
        text = message.text.replace("\0", "").strip()
        return made("text", text) if 0 < len(text) <= LONGEST_TYPED else made("too_long" if text else "other")
    if message.location:
        return made("location")
    if message.document and not message.animation:
        return made("file", message.document.file_id, size=message.document.file_size or 0)
    # Telegram's own notices, such as a pinned message, carry nothing of hers.
    return made("other") if message.effective_attachment else None
