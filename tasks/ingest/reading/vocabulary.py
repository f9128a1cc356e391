"""Put a header or a title into the product's own terms, by the table of words in `vocabulary.csv`.

A row of the table has a term and its spellings in each language, in lower case and without accents. A spelling with a
star is also an English word, or another term's, and counts only in a table whose other headers show its language.
Terms that begin with `cell:` are looked for in cells and titles, and are not translated.
"""

import csv
import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.resources import files

Languages = frozenset[str]
ANY_LANGUAGE: Languages = frozenset()
_ROWS = list(csv.DictReader(files("tasks.ingest.reading").joinpath("vocabulary.csv").read_text("utf-8").splitlines()))
_FOREIGN = ("fr", "de", "es", "nl")
_PLAIN_TERMS = "booked check class closing code data extract name number pay posted run segment service"
"""Words of the header rules that have no other spelling, listed so that they are found inside a joined word."""
_SHORT_PARTS = frozenset({"id", "no", "nr", "yr", "dt", "uw", "gl", "of", "is"})
_LONGEST_PHRASE = 5
_LONGEST_WORD = 40
_LONGEST_TEXT = 400
"""A longer text is a remark, and only its start is read."""


def words(text: str) -> str:
    """Lower-case words without accents or punctuation.

    >>> words("CumPaidLoss_F2"), words("Année  d'origine")
    ('cum paid loss f2', 'annee d origine')
    """
    plain = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    spelt = spaced.replace("+", " plus ").replace("#", " number ").replace("%", " pct ")
    return " ".join(re.findall(r"[^\W_]+", spelt.lower()))


def spellings(term: str, languages: Iterable[str] = ("en", *_FOREIGN)) -> list[str]:
    """Those of one row of the table."""
    (row,) = (row for row in _ROWS if row["term"] == term)
    return [each for language in languages for each in row[language].split("|") if each]


@cache
def _dictionary(languages: Languages, spoken: tuple[str, ...] = ("en", *_FOREIGN)) -> dict[str, str]:
    terms = [row["term"] for row in _ROWS if not row["term"].startswith("cell:")]
    known = {word: word for term in (*terms, _PLAIN_TERMS) for word in term.split()}
    for language in spoken:
        spelt = {each: term for term in terms for each in spellings(term, [language])}
        known |= {each.lstrip("*"): term for each, term in spelt.items() if each[0] != "*" or language in languages}
    return known


def languages_of(texts: Iterable[str]) -> Languages:
    """The languages other than English of which these texts have a word that no other language has."""
    seen = {part for text in texts for part in _parts(text, ANY_LANGUAGE) if len(part) > 3}
    own = {language: seen & set(_dictionary(ANY_LANGUAGE, (language,))) for language in ("en", *_FOREIGN)}
    return frozenset(each for each in _FOREIGN if own[each].difference(*(own[other] for other in own if other != each)))


def is_foreign(word: str) -> bool:
    """Whether a word, or a part of it, is known in another language and not in English."""
    known, english = _dictionary(ANY_LANGUAGE), _dictionary(ANY_LANGUAGE, ("en",))
    return any(len(part) > 1 and part in known and part not in english for part in _parts(word, ANY_LANGUAGE))


@lru_cache(maxsize=2**14)
def _split(word: str, languages: Languages) -> tuple[str, ...]:
    """A joined word as the fewest known words, or nothing if any part is unknown. German and Dutch link with an s."""
    known = _dictionary(languages)
    if word in known:
        return (word,)
    found = []
    for cut in range(2, len(word) - 1):
        head = word[:cut]
        if head in known and (cut > 2 or head in _SHORT_PARTS):
            tails = [word[cut:], word[cut + 1 :]] if word[cut] == "s" and cut > 4 else [word[cut:]]
            rests = [_split(tail, languages) for tail in tails if len(tail) > 2 or tail in _SHORT_PARTS]
            found += [(head, *rest) for rest in rests if rest]
    return min(found, key=len, default=())


def _parts(text: str, languages: Languages) -> list[str]:
    whole = words(text[:_LONGEST_TEXT]).split()
    return [part for word in whole for part in (len(word) <= _LONGEST_WORD and _split(word, languages)) or (word,)]


@lru_cache(maxsize=2**14)
def terms(text: str, languages: Languages = ANY_LANGUAGE) -> str:
    """The text with each known phrase replaced by its term, the longest phrase first. Other words stay.

    >>> terms("Règlements cumulés"), terms("Abwicklungsjahr"), terms("cumpaidloss (AY)")
    ('payment cumulative', 'development year', 'cumulative paid loss accident year')
    """
    known, parts, found = _dictionary(languages), _parts(text, languages), []
    while parts:
        size = next((size for size in range(_LONGEST_PHRASE, 1, -1) if " ".join(parts[:size]) in known), 1)
        phrase, parts = " ".join(parts[:size]), parts[size:]
        found.append(known.get(phrase, phrase))
    return " ".join(found)
