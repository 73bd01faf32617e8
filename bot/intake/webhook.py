"""Webhook mode: Telegram posts each update, and gets 200 only once it is committed."""

import hmac
import json
import logging

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from telegram import Update

from bot.intake.polling import Accept
from storage.database import PASSING_FAULTS
from storage.keys import Keys

SECRET_HEADER = "X-Telegram-Bot-Api-Secret-Token"
LARGEST_BODY = 256 * 1024
log = logging.getLogger(__name__)


def webhook_secret(keys: Keys, token: str) -> str:
    """The same on every worker, with nothing to configure."""
    return keys.lookup(f"webhook/{token}")


class Webhook:
    def __init__(self, secret: str, accept: Accept) -> None:
        self._secret, self._accept = secret.encode(), accept

    async def receive(self, request: Request) -> Response:
        if not hmac.compare_digest(request.headers.get(SECRET_HEADER, "").encode(), self._secret):
            return Response(status_code=403)
        body = bytearray()
        try:
            async for piece in request.stream():
                body += piece
                if len(body) > LARGEST_BODY:
                    return Response(status_code=413)
            update = Update.de_json(json.loads(body))
        except (ClientDisconnect, ValueError, TypeError, KeyError, AttributeError, RecursionError):
            return Response(status_code=400)
        try:
            await self._accept([update])
        except PASSING_FAULTS:
            log.warning("the database is locked, full or away; Telegram will send the update again")
            return Response(status_code=503, headers={"Retry-After": "1"})
        return Response()
