"""Updates coming in: each is committed before Telegram is told it arrived, and handled afterwards."""
