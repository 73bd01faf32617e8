class InputError(ValueError):
    """A user's mistake. The message is one line naming the place, the cause and the mend."""
