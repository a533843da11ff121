"""The text of a file, in whichever encoding it was saved."""

import re
from itertools import pairwise

from jitshop.formats.disk import encoding_of
from jitshop.model.errors import Fault, InputError, quoted

LATIN_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman")
OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
MOST_WORDS_JUDGED = 500
USUAL_SIGNS = frozenset("\xa0€°–—’‘“”„«»…µ²×®™")
MEND = 'Save it as "CSV UTF-8", or name its code page with --encoding, such as --encoding cp1250.'

_FOREIGN_LINE = re.compile(rb"^[^\n\x80-\xff]{0,500}[\x80-\xff].{0,200}", re.MULTILINE)


def decoded(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a notice if the encoding had to be inferred from the letters."""
    marked = encoding_of(data)
    try:
        return data.decode(encoding or marked).lstrip("\ufeff"), []
    except LookupError:
        raise InputError(f"{quoted(encoding)} is not an encoding. Give one such as cp1252.") from None
    except UnicodeError as error:
        if encoding or marked != "utf-8" or _holds_utf8(data):
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            message = f"this is not valid {encoding or marked.removesuffix('-sig')} text. {MEND}"
            raise InputError([Fault(message, place=f"line {line}")]) from None
    sample = b"\n".join(_FOREIGN_LINE.findall(data.replace(b"\r", b"\n"))[:MOST_WORDS_JUDGED])
    page = _latin_page(sample) or _other_page(sample)
    try:
        text = data.decode(page)
    except UnicodeError:
        raise InputError(f"the file's encoding is unclear. {MEND}") from None
    example = "".join(map(quoted, _foreign_words(sample.decode(page, "ignore"))[:1]))
    return text, [f"The file is not UTF-8. Read as {page}, it holds {example}. Wrong? Give --encoding."]


def _holds_utf8(data: bytes) -> bool:
    """Whether most of the foreign letters are UTF-8 after all, as in a file that was cut or joined."""
    text = data[:1_000_000].decode("utf-8", "replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - bad >= max(bad, 1)


def _foreign_words(text: str) -> list[str]:
    return [word for word in re.findall("[A-Za-z\x80-\uffff]+", text) if not word.isascii()]


def _latin_page(sample: bytes) -> str | None:
    """The most common page in which the words look like words. Statistics need more text than names give."""
    for page in LATIN_PAGES:
        words = _foreign_words(sample.decode(page, "replace"))
        if sum(not _is_plausible(word) for word in words) <= len(words) // 10:
            return page
    return None


def _is_plausible(word: str) -> bool:
    letters = "".join(letter for letter in word if letter not in USUAL_SIGNS)
    if len(letters) <= 1:
        return "\ufffd" not in letters
    foreign = sum(not letter.isascii() for letter in letters)
    capital_inside = any(
        first.islower() and second.isupper() and not (first + second).isascii()
        for first, second in pairwise(letters)
    )
    return letters.isalpha() and foreign < len(letters) and not capital_inside


def _other_page(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=[*OTHER_PAGES, LATIN_PAGES[0]]).best()
    return best.encoding if best else LATIN_PAGES[0]
