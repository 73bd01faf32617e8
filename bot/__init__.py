"""The conversation, Telegram intake and delivery, and the message catalogues."""
