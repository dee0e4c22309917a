"""Small words that are written together with another: French `l'eau`, Korean `예산을`, Arabic `والكتاب`.

A language lists them in its file in `rules/`, as regular expressions for what may stand `before` and `after`
a word. The word that carries them is their host.
"""

import re
from collections.abc import Callable
from functools import cache

from stdq.language.rules.facts import facts

MAX_CLITIC_LETTERS = 12
# Both are differences of Zipf frequencies.
MARGIN = 1.0  # by which a word may be commoner with a clitic than without
RARE_BESIDE = 2.0  # a form that is so much rarer than another is a slip in the frequency list


@cache
def _patterns(code: str) -> tuple[re.Pattern[str], re.Pattern[str]] | None:
    listed = facts(code).get("clitics")
    return listed and (re.compile(listed.get("before", "")), re.compile(listed.get("after", "")))


def has_clitics(code: str) -> bool:
    return bool(_patterns(code))


def hosts(code: str, word: str) -> tuple[str, ...]:
    """What may be left of a word without its clitics, going by its letters alone."""
    if not (patterns := _patterns(code)):
        return ()
    before, after = patterns
    cuts = range(1, min(len(word), MAX_CLITIC_LETTERS + 1))
    starts = [0, *(cut for cut in cuts if before.fullmatch(word[:cut]))]
    ends = [len(word), *(len(word) - cut for cut in cuts if after.fullmatch(word[-cut:]))]
    found = [word[start:end] for start in starts for end in ends if start < end]
    for written, meant in facts(code)["clitics"].get("restored", ()):
        found += [meant + word[start:] for start in starts if word[:start].endswith(written)]
    return tuple(host for host in dict.fromkeys(found) if host != word)


def stem(code: str, host: str) -> str:
    """The letters that every word has of which this is a host."""
    restored = facts(code)["clitics"].get("restored", ())
    return min([host, *(host.removeprefix(meant) for _, meant in restored)], key=len)


def carries(code: str, word: str, host: str, zipf: Callable[[str], float]) -> bool:
    """Whether a reader would take the word as this host with a clitic.

    Without an apostrophe, the letters may be a word's own: Hebrew מספר is "number" and seldom "from a book".
    It is taken for a word of its own if it is too common beside the host, or if it takes an article itself.
    """
    if host not in hosts(code, word):
        return False
    if word.count("'") > host.count("'") or host not in word:
        return True
    listed, start = facts(code)["clitics"], word.rindex(host) if word.endswith(host) else word.index(host)
    longer = word[max(0, start - 1) : start + len(host) + 1]  # with the clitics' nearest letters
    if not (frequency := zipf(longer)):
        return True
    takes_article = "article" in listed and zipf(listed["article"] + longer) > max(0, frequency - RARE_BESIDE)
    return not takes_article and frequency <= zipf(host) + listed.get("margin", MARGIN)
