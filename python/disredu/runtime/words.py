"""Names as users type them."""

from collections.abc import Collection

from disredu.runtime.errors import InputError


def choose(what: str, word: object, known: Collection[str]) -> str:
    """Return the known word that `word` spells, in any letter case and with - or _."""
    by_spelling = {each.lower(): each for each in known}
    spelling = str(word).strip().lower().replace("-", "_")
    if spelling in by_spelling:
        return by_spelling[spelling]
    import difflib

    close = difflib.get_close_matches(spelling, by_spelling, n=1)
    hint = f"did you mean {by_spelling[close[0]]!r}? Choose" if close else "choose"
    raise InputError(f"unknown {what} {word!r}; {hint} from {', '.join(known)}")
