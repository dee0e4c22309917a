"""HTK's Standard Lattice Format (The HTK Book, chapter "HTK Standard Lattice Format").

    VERSION=1.0 UTTERANCE=talk lmscale=12    the header, on any number of lines
    N=2 L=1
    I=0 t=0.00                               nodes, which may carry the words instead
    I=1 t=0.42
    J=0 S=0 E=1 W=hello a=-310.2 l=-4.1      links, with log scores or a posterior p=

A word on a node ends at the node's time, except that PocketSphinx's starts there.
"""

import math
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from stdq.ingest.document import MAX_POSTERIOR, MAX_SECONDS, Document, Malformed, number, quoted
from stdq.ingest.formats.slf_fields import Table, fields, tables
from stdq.ingest.lattice.clustering import cluster
from stdq.ingest.lattice.graph import Floats, Integers, Lattice, check_size, number_words
from stdq.model import Hypothesis, Network, Slot, Transcript

_SIZES = re.compile(r"^[ \t]*(?:\w+=\S+[ \t]+){0,20}(?:N|NODES)=\d+\s+(?:L|LINKS)=\d", re.MULTILINE)
_BODY = re.compile(r"^[ \t]*[IJ]=", re.MULTILINE)
_VERSION = re.compile(r"\nVERSION=")


def recognises(head: str) -> bool:
    return "=" in head and bool(_SIZES.search(head) and _BODY.search(head))


def read(document: Document) -> Iterator[Transcript]:
    text, line = document.text, 1
    for start, end in pairwise([0, *_later_lattices(text), len(text)]):
        body = _BODY.search(text, start, end)
        if not body:
            raise Malformed("this is not an SLF lattice: it has no lines that begin with I= or J=.", line)
        preamble = text[start : body.start()]
        header = {key: value for row in preamble.split("\n") for key, value in fields(row).items()}
        nodes, links = tables(text[body.start() : end], line + preamble.count("\n"))
        document.line = line  # faults of the whole lattice are reported at its first line
        slots = _slots(document, header, nodes, links, from_nodes="pocketsphinx" in preamble.lower())
        yield Transcript(header.get("U") or document.recording, [Network(slots)])
        line += text.count("\n", start, end) if end < len(text) else 0


def _later_lattices(text: str) -> Iterator[int]:
    """Where lattices were joined by `cat`: after the last link before each further header."""
    start = 0
    for found in _VERSION.finditer(text):
        if (link := text.rfind("\nJ=", start, found.start())) >= 0:
            yield text.index("\n", link + 1) + 1
        start = found.start()


@np.errstate(all="ignore")  # what overflows is refused, by name
def _slots(
    document: Document, header: dict[str, str], nodes: Table, links: Table, from_nodes: bool
) -> list[Slot]:
    for key, table, name in (("N", nodes, "nodes"), ("L", links, "links")):
        check_size(len(table))
        if key in header and number(header[key], f"number of {name}") != len(table):
            cause = f"the header promises {header[key][:20]} {name}, but there are {len(table)}."
            raise Malformed(f"{cause} Is the file cut off?")
    if not len(nodes):
        raise Malformed("the lattice has no nodes.")
    if "SUBLAT" in header:
        raise Malformed("sub-lattices are not supported. Expand them first.")
    ids = nodes.numbers("I")
    by_id = np.argsort(ids, kind="stable")
    repeated = np.zeros(len(ids), bool)
    repeated[by_id[1:]] = np.diff(ids[by_id]) == 0
    nodes.refuse(repeated, "I", "the node {} is defined twice.")

    def node_of(key: str) -> Integers:
        wanted = links.numbers(key)
        dense = ids[by_id[-1]] == len(ids) - 1 and ids[by_id[0]] == 0
        places = wanted if dense else np.searchsorted(ids, wanted, sorter=by_id)
        found = by_id[places.clip(0, len(ids) - 1).astype(np.int64)]
        links.refuse(ids[found] != wanted, key, "the link names the node {}, which does not exist.")
        return found

    def named(key: str, otherwise: Integers) -> Integers:
        found = np.flatnonzero(ids == number(header[key], f"{key} node")) if key in header else otherwise
        if key in header and not len(found):
            raise Malformed(f"the {key} node {quoted(header[key])} does not exist.")
        return found

    sources, targets = node_of("S"), node_of("E")
    times = nodes.numbers("t") if "t" in nodes else np.zeros(len(nodes))
    times *= number(header.get("tscale", 1), "tscale")
    nodes.refuse((times < 0) | (times > MAX_SECONDS), "t", "the time {} is negative or too large.")
    # Sphinx-3 leaves dead ends, so only the earliest loose node starts, and only the latest ends.
    starts, ends = (np.flatnonzero(np.bincount(side, minlength=len(ids)) == 0) for side in (targets, sources))
    starts = named("start", starts[times[starts] == times[starts].min(initial=math.inf)])
    ends = named("end", ends[times[ends] == times[ends].max(initial=0)])

    if links.words or not nodes.words:
        words, vocabulary = number_words(links.words or [""] * len(links))
        node_words = np.zeros(len(ids), np.int64)
    else:
        node_words, vocabulary = number_words(nodes.words)
        words = node_words[sources if from_nodes else targets]
    lattice = Lattice(times, sources, targets, words, vocabulary)
    posteriors = _given_posteriors(links)
    if posteriors is None:
        posteriors = lattice.posteriors(_scores(document, header, links, words), starts, ends)
    slots = cluster(lattice, posteriors)

    # No link carries the word of PocketSphinx's last node, or of HTK's first.
    if from_nodes and len(ends) and (word := vocabulary[node_words[ends[0]]]):
        slots.append([Hypothesis(word, 1.0, float(times[ends[0]]))])
    if not from_nodes and len(starts) and (word := vocabulary[node_words[starts[0]]]):
        slots.insert(0, [Hypothesis(word, 1.0, 0.0, float(times[starts[0]]))])
    return slots


def _given_posteriors(links: Table) -> Floats | None:
    if "p" not in links:
        return None
    posteriors = links.numbers("p")
    if (posteriors > 0).sum() <= (posteriors < 0).sum() and ("a" in links or "l" in links):
        return None  # HTK's p= is a logarithm
    wrong = (posteriors < 0) | (posteriors > MAX_POSTERIOR)
    links.refuse(wrong, "p", "the posterior {} is not between 0 and 1.")
    return posteriors.clip(1e-12)  # a link that was rounded to 0 is still a hypothesis


def _scores(document: Document, header: dict[str, str], links: Table, words: Integers) -> Floats:
    """The decoder's own score divided by its language model weight, as is usual for posteriors."""

    def setting(key: str, default: float) -> float:
        return number(header.get(key, default), key)

    def logs(key: str) -> Floats:
        if base == 0:  # not logarithms at all
            return np.log(links.numbers(key, default=1).clip(1e-300))
        return links.numbers(key, default=0) * math.log(base)

    base, weight = setting("base", math.e), setting("lmscale", 1) or 1
    if base < 0:
        raise Malformed(f"the base {quoted(header['base'])} is negative.")
    acoustic = setting("acscale", 1) / weight if document.acoustic_scale is None else document.acoustic_scale
    language = 1 if document.lm_scale is None else document.lm_scale
    penalty = setting("wdpenalty", 0) * (math.log(base) if base else 1) * (words > 0)
    return (
        acoustic * logs("a") + language * logs("l") + (setting("prscale", 1) * logs("r") + penalty) / weight
    )
