"""Find Babel's data for a language code as Telegram or a study file spells it."""

from contextlib import suppress

from babel import Locale, UnknownLocaleError


def locale_of(language: str) -> Locale:
    """The closest locale that Babel knows; English if there is none."""
    code = language.replace("-", "_")
    for candidate in (code, code.partition("_")[0]):
        with suppress(ValueError, UnknownLocaleError):
            return Locale.parse(candidate)
    return Locale("en")
