"""Whether two words are forms of one, by Snowball's stemmers.

The lists of lemmas.py tell that no better, and take up to three seconds to load.
"""

import sys
from collections.abc import Callable
from functools import cache, lru_cache
from importlib import import_module
from importlib.util import find_spec, module_from_spec

from stdq.language.rules.facts import table

_PACKAGE = "_stdq_snowball"
_STEMMERS = table(
    "ar=arabic ca=catalan cs=czech da=danish de=german el=greek en=english eo=esperanto es=spanish"
    " et=estonian eu=basque fa=persian fi=finnish fr=french ga=irish hi=hindi hu=hungarian hy=armenian"
    " id=indonesian it=italian lt=lithuanian ne=nepali nl=dutch no,nb=norwegian pl=polish pt=portuguese"
    " ro=romanian ru=russian sr,hr,bs=serbian sv=swedish ta=tamil tr=turkish uk=ukrainian yi=yiddish"
)


def are_forms_of_one(code: str, word: str, other: str) -> bool:
    if word[:2] != other[:2]:
        return False
    return word == other or stem(code, word) == stem(code, other)


@lru_cache(1 << 14)
def stem(code: str, word: str) -> str:
    if code not in _STEMMERS:
        return word
    return _stemmer(_STEMMERS[code])().stemWord(word)  # a new one each time, as threads cannot share it


@cache
def _stemmer(name: str) -> Callable:
    """From its own file. The package would load every language, or PyStemmer's, which has other ones."""
    if _PACKAGE not in sys.modules:
        spec = find_spec("snowballstemmer")
        assert spec
        sys.modules[_PACKAGE] = module_from_spec(spec)  # which is never run
    return getattr(import_module(f"{_PACKAGE}.{name}_stemmer"), f"{name.title()}Stemmer")
