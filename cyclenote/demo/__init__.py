"""The demo: the whole system on this machine, with a chat page in place of a phone."""
