"""One call to Telegram or to the staff webhook, and what its reply means."""

import base64
import hmac
import logging
import os
import time

import aiohttp
from telegram import Bot
from telegram.error import BadRequest, Forbidden, RetryAfter, TelegramError

from bot.delivery.parcels import Result
from bot.screens import Screen, utf16_length
from bot.transport import may_have_arrived

ALERT_SECRET_VARIABLE = "CYCLENOTE_ALERT_SECRET"
# Telegram would otherwise fetch any address in a message.
_NO_PREVIEW = {"is_disabled": True}
log = logging.getLogger(__name__)


async def send(bot: Bot, chat_id: int, screen: Screen) -> int | None:
    """Returns the id of the new message, or None after an edit."""
    if screen.file:
        name, content = screen.file[0], base64.b64decode(screen.file[1])
        method = bot.send_photo if name.endswith(".png") else bot.send_document
        return (await method(chat_id, content, caption=screen.text, filename=name)).message_id
    # Plain dictionaries: building the library's objects for each button costs a tenth of a tap's time.
    rows = [[{"text": each.label, "callback_data": each.data} for each in row] for row in screen.rows]
    layout: dict[str, object] = {"link_preview_options": _NO_PREVIEW, **_bold(screen)}
    layout |= {"reply_markup": {"inline_keyboard": rows}} if rows else {}
    if screen.edits:
        await bot.edit_message_text(screen.text, chat_id, screen.edits, api_kwargs=layout)
        return None
    message = await bot.send_message(
        chat_id, screen.text, disable_notification=screen.silent or None, api_kwargs=layout
    )
    return message.message_id


async def is_answering(bot: Bot) -> bool:
    """Asked before a message's last try, so that a dead network does not use that try up."""
    try:
        await bot.get_me(read_timeout=2)
    except RetryAfter:
        raise
    except TelegramError:
        return False
    return True


def result_of(fault: TelegramError, screen: Screen) -> Result:
    description = fault.message.lower()
    if isinstance(fault, RetryAfter):
        return "too_fast"
    if isinstance(fault, Forbidden) or "chat not found" in description:
        return "unreachable"
    if not isinstance(fault, BadRequest):
        return "unsure" if may_have_arrived(fault) else "retry"
    if "not modified" in description:
        return "sent"
    if screen.edits:
        return "target_gone"
    log.error("Telegram refused a message, which was dropped: %s", type(fault).__name__)
    return "refused"


async def post_alert(address: str | None, body: str) -> Result:
    secret, timestamp = os.environ.get(ALERT_SECRET_VARIABLE, ""), str(int(time.time()))
    if not (address and secret):
        return "refused"
    signature = hmac.new(secret.encode(), f"{timestamp}.{body}".encode(), "sha256").hexdigest()
    headers = {
        "Content-Type": "application/json",
        "X-Cyclenote-Timestamp": timestamp,
        "X-Cyclenote-Signature": f"sha256={signature}",
    }
    try:
        async with (
            aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=10)) as session,
            session.post(address, data=body.encode(), headers=headers, allow_redirects=False) as response,
        ):
            if response.status < 300:
                return "sent"
            cause = f"HTTP {response.status}"
    except (aiohttp.ClientError, OSError, ValueError) as fault:
        cause = type(fault).__name__
    log.warning("the alert webhook failed (%s); retrying", cause)
    return "retry"


def _bold(screen: Screen) -> dict[str, object]:
    # The whole of a paragraph, not the same words inside another.
    at = f"\n\n{screen.text}\n\n".find(f"\n\n{screen.bold}\n\n")
    if not screen.bold or at < 0:
        return {}
    span = {"type": "bold", "offset": utf16_length(screen.text[:at]), "length": utf16_length(screen.bold)}
    return {"entities": [span]}
