"""The baseline for taps: python-telegram-bot with its default transport, and no database.

`serve` reads API_URL, TOKEN and CONCURRENCY from the command line. Each tap gets one answer and one edit.
"""

import sys

from telegram import InlineKeyboardButton, InlineKeyboardMarkup
from telegram.ext import Application, CallbackQueryHandler

QUESTIONS = 10


async def next_question(update, _context):
    tap = update.callback_query
    number = int(tap.data) + 1
    await tap.answer()
    if number > QUESTIONS:
        await tap.edit_message_text("Done")
        return
    rows = [
        [InlineKeyboardButton(label, callback_data=str(number)) for label in row] for row in ("12345", "<>")
    ]
    await tap.edit_message_text(
        f"{number} of {QUESTIONS}\n\n{'words ' * 30}", reply_markup=InlineKeyboardMarkup(rows)
    )


def serve():
    url, token, concurrency = sys.argv[1:]
    application = (
        Application.builder().token(token).base_url(f"{url}/bot").concurrent_updates(int(concurrency)).build()
    )
    application.add_handler(CallbackQueryHandler(next_question))
    application.run_polling()
