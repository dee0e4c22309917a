"""Search by syllable n-grams with a distance (Sakamoto and Nakagawa, section IV).

The term is cut into trigrams and a rest. Each is looked up in the n-gram array, and the entries that
follow one another are joined. Nothing is aligned. A match covers whole words, so a syllable that is left over
in them is an insertion.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, combinations, product

import numpy as np

from stdq.language.language import Language
from stdq.passages.batch import PassageBatch, ranges
from stdq.passages.encoding import SPAN
from stdq.passages.tokens import WORD, language_token
from stdq.passages.vocabulary import Vocabulary
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.methods.exact import spellings
from stdq.query.methods.ngrams import ANY, RIVAL, Entries, N, NgramArray, distances, gaps
from stdq.query.plan import Plan
from stdq.query.runs import Run, as_records
from stdq.query.term import QueryTerm
from stdq.store.base import Query, SyllableChoice

DUMMY = 0.1  # η of equation 1, with λ = 1
LIMIT = 0.35  # on equation 4, with α = β = γ = 1
POSTERIOR_WEIGHT = 0.3  # in the score. The paper leaves the use of likelihoods to future work.
ASKED_NGRAMS = 2  # of the term's n-grams go to the store: with their insertions they are within `SPAN` words
MOST_HYPOTHESES = 500_000  # of an archive whose whole array is kept in memory


def syllables(context: SearchContext, term: QueryTerm) -> Plan:
    language, own = context.language, set(spellings(term))
    wanted = tuple(syllable for word in term.words for syllable in language.syllables(word))
    span = max(SPAN, len(term.words))
    kept = context.memo(KeptArray, context.contents, language)

    def match(batch: PassageBatch) -> list[Match]:
        array = (span == SPAN and kept.array(context, batch)) or NgramArray(batch, language, set(wanted))
        runs, apart = find(array, wanted, span)
        chosen = np.flatnonzero(array.batch.lie_in(batch, runs[:, 0]))
        return list(map(scored, as_records(array.batch, runs[chosen]), apart[chosen].tolist()))

    def scored(run: Run, distance: float) -> Match:
        return Match(
            run._replace(literal=run.words in own),
            (1 - distance / LIMIT) ** 3 * run.posterior**POSTERIOR_WEIGHT,
            {"distance": distance, "posterior": run.posterior, "syllables": " ".join(wanted)},
        )

    return Plan(query(context, wanted), match, span)


class KeptArray:
    """The array of a whole archive. It is made once searches have read as many passages as that takes.

    Until then, and in a large archive, each search makes the part that it needs. The hits are the same.
    """

    def __init__(self, _: object, language: Language) -> None:
        self._language, self._read = language, 0
        self._array: NgramArray | None = None

    def array(self, context: SearchContext, batch: PassageBatch) -> NgramArray | None:
        self._read += len(batch.passages)
        contents = context.contents
        if not self._array and self._read > contents.passages and contents.hypotheses <= MOST_HYPOTHESES:
            [passages] = map(list, context.store.find([Query([[language_token(self._language.code)]])]))
            self._array = NgramArray(PassageBatch(passages), self._language)
        return self._array


def query(context: SearchContext, wanted: Sequence[str]) -> Query:
    """Of a trigram any two syllables must be in a passage, and of a shorter n-gram all."""
    holders = context.memo(_holders, context.vocabulary.text, context.vocabulary, context.language)
    ngrams = [wanted[at : at + N] for at in range(0, len(wanted), N)][:ASKED_NGRAMS]
    needed = (combinations(ngram, 2) if len(ngram) == N else [ngram] for ngram in ngrams)
    groups = dict.fromkeys(tuple(sorted(set(chain(*choice)))) for choice in product(*needed))
    return Query([[holders.get(syllable, ()) for syllable in group] for group in groups])


def _holders(_text: bytes, vocabulary: Vocabulary, language: Language) -> Mapping[str, tuple[str, ...]]:
    """For each syllable, the tokens of the words that have it."""
    found = defaultdict(set)
    for word in vocabulary.words:
        for syllable in language.syllables(word):
            found[syllable].add(WORD + word)
    if language.reads_in_context:  # an engine has then filed other syllables than the words have alone
        return {syllable: tuple(sorted(tokens)) for syllable, tokens in found.items()}
    choices = {syllable: SyllableChoice(sorted(tokens)) for syllable, tokens in found.items()}
    for syllable, choice in choices.items():
        choice.syllable = syllable
    return choices


def find(array: NgramArray, wanted: Sequence[str], span: int) -> tuple[np.ndarray, np.ndarray]:
    """Runs of up to `span` hypotheses that are the term, as rows; and the distance of each (equation 4)."""
    lattice, most = array.lattice, LIMIT * len(wanted)
    padded = "", *wanted, ""
    deletions = gaps([padded[at : at + 3] for at in range(len(wanted))])
    pieces = (
        Entries(*map(np.concatenate, zip(*_variants(array, wanted[at : at + N], deletions[at : at + N]))))
        for at in range(0, len(wanted), N)
    )
    nodes, distance = next(pieces)
    first = nodes[:, 0]
    going = array.batch.owned[lattice.hypothesis[first]] & (lattice.before[first] <= (len(wanted) > 1))
    nodes, distance, last = nodes[going], distance[going], nodes[going, 2]
    for piece in pieces:
        order = piece.nodes[:, 0].argsort()
        origin, after, passed = lattice.following(last)
        low, high = (piece.nodes[order, 0].searchsorted(after, side) for side in ("left", "right"))
        step, entry = np.arange(len(after)).repeat(high - low), order[ranges(low, high - low)]
        total = distance[origin[step]] + RIVAL * passed[step] + piece.distance[entry]
        best = _least(total, most, nodes[origin[step], 0], piece.nodes[entry, 2])
        nodes = np.hstack([nodes[origin[step[best]]], piece.nodes[entry[best]]])
        distance, last = total[best], piece.nodes[entry[best], 2]

    going = lattice.after[last] <= (len(wanted) > 1)
    nodes, distance, last = nodes[going], distance[going], last[going]
    for edge, left_over, side in (nodes[:, 0], lattice.before, -1), (last, lattice.after, 1):
        if len(own := np.flatnonzero(left_over[edge])):
            heard = [lattice.syllables[one] for one in lattice.syllable[edge[own] + side]]
            distance[own] += gaps(
                [("", one, wanted[0]) if side < 0 else (wanted[-1], one, "") for one in heard]
            )
            distance[own] += lattice.substitution[edge[own]]
    best = _least(distance, most, lattice.hypothesis[nodes[:, 0]], lattice.hypothesis[last])
    words = [sorted(set(row)) for row in lattice.hypothesis[nodes[best]].tolist()]
    fitting = np.array([len(run) <= span for run in words], bool)
    runs = np.array([run + [-1] * (span - len(run)) for run in words if len(run) <= span], np.int64)
    return runs.reshape(-1, span), distance[best][fitting] / len(wanted)


def _variants(array: NgramArray, ngram: Sequence[str], deletions: np.ndarray) -> Iterator[Entries]:
    """The entries for an n-gram. For a trigram, also those with one dummy or one deletion."""
    yield array.lookup(ngram)
    for at in range(N) if len(ngram) == N else ():
        nodes, distance = array.lookup([*ngram[:at], *ngram[at + 1 :]])
        yield Entries(nodes, distance + deletions[at])
        nodes, distance = array.lookup([*ngram[:at], ANY, *ngram[at + 1 :]])
        heard, which = np.unique(array.lattice.syllable[nodes[:, at]], return_inverse=True)
        apart = distances([(ngram[at], array.lattice.syllables[one]) for one in heard.tolist()])
        yield Entries(nodes, distance + DUMMY + apart[which])


def _least(distance: np.ndarray, most: float, first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """For each pair of a first and a last, the index of its least distance, if that is under `most`."""
    near = np.flatnonzero(distance < most)
    near = near[distance[near].argsort(kind="stable")]
    return near[np.unique(first[near].astype(np.int64) << 32 | last[near], return_index=True)[1]]
