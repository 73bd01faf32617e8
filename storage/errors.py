class StorageError(Exception):
    """A database or key problem that the user can mend. The message is one line saying how."""


class SecretKeyError(StorageError):
    """The study's key is missing, or is not the one its data was encrypted with."""
