import base64

import pytest
from hypothesis import given
from hypothesis import strategies as st

from storage.errors import SecretKeyError
from storage.keys import KEY_FILE, KEY_VARIABLE, Keys, new_secret, read_secret

SECRET = "a-secret-for-tests-only"
KEYS = Keys(SECRET)


@pytest.fixture(autouse=True)
def no_key_in_the_environment(monkeypatch):
    monkeypatch.delenv(KEY_VARIABLE, raising=False)


@given(st.text())
def test_any_text_is_sealed_and_comes_back(text):
    assert Keys(SECRET).unseal(KEYS.seal(text)) == text


def test_sealed_text_shows_neither_its_content_its_twin_nor_its_time():
    sealed = KEYS.seal("123456789")
    token = base64.urlsafe_b64decode(sealed)
    assert b"123456789" not in token
    assert token[1:9] == bytes(8)
    assert sealed != KEYS.seal("123456789")


def test_another_key_is_told_apart():
    other = Keys(new_secret())
    assert other.fingerprint != KEYS.fingerprint == Keys(SECRET).fingerprint
    assert other.lookup(42) != KEYS.lookup(42) == Keys(SECRET).lookup("42") != KEYS.lookup(43)
    with pytest.raises(SecretKeyError, match="another key"):
        other.unseal(KEYS.seal("text"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_key_saved_by_any_editor_is_the_same_key(tmp_path, encoding):
    (tmp_path / KEY_FILE).write_bytes(f" {SECRET}\r\n".encode(encoding))
    assert read_secret(tmp_path) == SECRET


def test_the_variable_comes_before_the_file(tmp_path, monkeypatch):
    (tmp_path / KEY_FILE).write_text(new_secret())
    monkeypatch.setenv(KEY_VARIABLE, f"{SECRET}\n")
    assert read_secret(tmp_path) == SECRET


@pytest.mark.parametrize(("content", "cause"), [(None, "missing"), ("\n", "empty"), ("cut", "too short")])
def test_a_lost_key_is_explained(tmp_path, content, cause):
    if content:
        (tmp_path / KEY_FILE).write_text(content)
    with pytest.raises(SecretKeyError, match=cause):
        read_secret(tmp_path)
