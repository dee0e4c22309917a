"""NIST's global mapping (GLM) files, whose rules make spellings equivalent: `--glm` (Kolkhorst, section 5.1).

    rule = text "=>" text ["/" text "__" text] [";;" comment]

A text may stand in brackets or quotes and hold alternatives, as in `{HE IS / HE HAS}`. Rules apply to whole
words and in both directions. The format belongs to SCTK: https://github.com/usnistgov/SCTK
"""

import os
import re
from collections import defaultdict
from functools import lru_cache
from itertools import islice

from stdq.errors import file_error
from stdq.files.opening import read_text
from stdq.language.text import normalise
from stdq.language.text.normalise import Words
from stdq.query.context import SearchContext
from stdq.query.methods.exact import phrase_plan
from stdq.query.phrases import phrase
from stdq.query.plan import Plan
from stdq.query.term import QueryTerm

MAX_REWRITES = 50

_TEXT = r"\s*+(\[[^\]]*+\]|(?:\{[^{}]*+\}|(?<=\S)/|/(?=\S)|[^/])*?)\s*"
_RIGHT = re.compile(rf"{_TEXT}(?:/([^/]*)__([^/]*))?")
_ALTERNATIVES = re.compile(r"\{([^{}]*)\}")

Rules = dict[Words, list[Words]]


def read_glm(path: str | os.PathLike[str], code: str = "") -> Rules:
    """Each run of words that a rule names, with the runs that are equivalent to it."""
    classes: dict[Words, dict[Words, None]] = defaultdict(dict)  # by what the rules map to
    for number, line in enumerate(read_text(path).splitlines(), 1):
        rule = line.partition(";;")[0].strip()
        if not rule or (rule.startswith("*") and "=>" not in rule):
            continue
        left, arrow, right = rule.partition("=>")
        parsed = _RIGHT.fullmatch(right) if arrow and len(rule) <= 1000 else None
        if not parsed:
            raise file_error(
                path, number, 'this is not a GLM rule. Write one a line, such as "DR => DOCTOR".'
            )
        target, before, after = (text or "" for text in parsed.groups())
        before, after = before.strip().strip('[]"'), after.strip().strip('[]"')
        source = tuple(normalise.words(f"{before}{left.strip().strip('[]')}{after}", code))
        for text in _alternatives(target.strip("[]")):
            if source and (words := tuple(normalise.words(f"{before}{text}{after}", code))):
                classes[words].update({words: None, source: None})
    if not classes:
        raise file_error(path, None, 'no GLM rule in it. Write one a line, such as "DR => DOCTOR".')
    rules: Rules = defaultdict(list)
    for members in classes.values():
        for words in members:
            rules[words] += [other for other in members if other != words]
    return dict(rules)


def _alternatives(text: str) -> list[str]:
    done: list[str] = []
    pending = [text]
    while pending and len(done) < MAX_REWRITES:
        text = pending.pop()
        if inner := _ALTERNATIVES.search(text):
            pending += [text[: inner.start()] + one + text[inner.end() :] for one in inner[1].split("/")][
                ::-1
            ]
        else:
            done.append(text)
    return done


def rewrites(rules: Rules, words: Words) -> list[Words]:
    """The term's other spellings. What a rule wrote is not rewritten again."""
    ways: list[dict[Words, None]] = [{(): None}]  # of the first so many words
    for end in range(1, len(words) + 1):
        found = {(*start, words[end - 1]): None for start in ways[-1]}
        for begin in range(end):
            found.update(
                {start + other: None for other in rules.get(words[begin:end], ()) for start in ways[begin]}
            )
        ways.append(dict.fromkeys(islice(found, MAX_REWRITES)))
    return [way for way in ways[-1] if way != words]


@lru_cache(4)
def _read_once(path: str, version: object, code: str) -> Rules:
    return read_glm(path, code)


def glm(context: SearchContext, term: QueryTerm) -> Plan:
    path = os.path.abspath(context.options.glm or "")
    version = os.path.exists(path) and (os.stat(path).st_mtime_ns, os.stat(path).st_size)
    rules = _read_once(path, version, context.language.code)
    return phrase_plan(context, term, [phrase(words) for words in rewrites(rules, term.words)])
