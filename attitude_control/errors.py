"""The errors that are reported to a user without a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class AttitudeError(Exception):
    """Base of every error that this stack raises on purpose."""


class InputError(AttitudeError):
    """Something that the user gave is refused. The message says where, why and the fix."""


class SettingError(ValueError):
    """A check that spans several settings blames one of them, by its dotted path."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


@contextmanager
def error_path(key: str) -> Iterator[None]:
    """Blame a key, or something under it, for a value that is refused within."""
    try:
        yield
    except ValueError as error:
        inner = error.key if isinstance(error, SettingError) else ""
        raise SettingError(f"{key}.{inner}".rstrip("."), str(error)) from None
    except OverflowError:
        raise SettingError(key, "a number here is too large to compute with: check it") from None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The fix for a misspelt word: the nearest choice, or else all of them."""
    known = list(choices)
    if nearest := get_close_matches(word.lower(), known, n=1):
        return f"did you mean '{nearest[0]}'?"
    return "choose from " + ", ".join(known)
