"""A local, simulated Telegram Bot API server for the demo, the tests and the benchmarks."""

from cyclenote.botapi.chat import Chat
from cyclenote.botapi.messages import Message
from cyclenote.botapi.server import BotApiServer, Call

__all__ = ["BotApiServer", "Call", "Chat", "Message"]
