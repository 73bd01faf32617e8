"""The study's secret key: encryption of chat ids and free text, and the keyed hash for look-up."""

import base64
import codecs
import hashlib
import hmac
import os
import secrets
from pathlib import Path

from cryptography.fernet import Fernet, InvalidToken

from storage.errors import SecretKeyError

KEY_FILE = "secret.key"
NEW_KEY_FILE = f"{KEY_FILE}.new"
KEY_VARIABLE = "CYCLENOTE_KEY"
SHORTEST_KEY = 16


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def hashed(token: str) -> str:
    """For random tokens, which need neither salt nor key, and so outlast a change of key."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def read_secret(folder: Path) -> str:
    path = folder / KEY_FILE
    secret = os.environ.get(KEY_VARIABLE, "").strip()
    if not secret and path.is_file():
        secret = _read_key_file(path)
    if not secret:
        raise SecretKeyError(
            f"{path} is missing or empty: restore the study's key from your safe copy, or set {KEY_VARIABLE}."
        )
    if len(secret) < SHORTEST_KEY:
        raise SecretKeyError(
            f"the key in {KEY_VARIABLE} or {path} is too short to be this study's key: copy the whole key."
        )
    return secret


def _read_key_file(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        mend = "run Cyclenote as the user who owns the study"
        raise SecretKeyError(f"{path} cannot be read ({error.strerror}): {mend}.") from None
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace").strip()


class Keys:
    def __init__(self, secret: str) -> None:
        def derive(purpose: bytes) -> bytes:
            return hmac.digest(secret.encode(), purpose, "sha256")

        self._cipher = Fernet(base64.urlsafe_b64encode(derive(b"encrypt")))
        self._hash_key = derive(b"look-up")
        self.fingerprint = derive(b"fingerprint").hex()[:16]

    def seal(self, text: str) -> str:
        # A Fernet token shows its time of writing; zero keeps that out of the database.
        return self._cipher.encrypt_at_time(text.encode(errors="replace"), 0).decode()

    def unseal(self, sealed: str) -> str:
        try:
            return self._cipher.decrypt(sealed).decode()
        except InvalidToken:
            raise SecretKeyError(
                f"this data was encrypted with another key: restore the study's own {KEY_FILE}."
            ) from None

    def lookup(self, value: str | int) -> str:
        return hmac.digest(self._hash_key, str(value).encode(), "sha256").hex()
