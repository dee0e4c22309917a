"""The engine store beside the file and beside the plain client, on a real node.

python -m benchmarks.engine [hits] [speed] [--terms N]

STDQ_URL names a running node. Without it, one is started, of the product that STDQ_ENGINE names.
"""

import argparse
import json
import math
import random
import statistics
import time

from opensearchpy import helpers

import stdq
from benchmarks.speed import HEADER, row, seconds
from stdq.language.language import Language
from stdq.passages.packing import pack
from stdq.query.registry import METHODS
from stdq.store.engine.hypotheses import hypothesis_actions
from stdq.store.engine.indices import common_words, template
from tests.store.engine.fixtures import client, counted_requests, scratch_archive
from tests.store.engine.nodes import STEADY, some_node
from training.tasks import LICENSED, PARLIAMENT, PODCASTS, large_archive

COMPARED = "earnings: rev-kaldi", "audiobooks: lattices"
SAMPLE = 40  # terms, for the methods other than exact and auto
TIMED_TERMS, WARM_UP_TERMS = 300, 700
PLAIN_SHARE = 8  # the plain client loads one transcript in so many
PLANNED_HOURS = 100_000
SHARD_GB = {"passages": 10, "hypotheses": 30}  # a search reads each shard of passages on one core


def some(items, count):
    return random.Random(1).sample(items, min(count or len(items), len(items)))


def same_hits(url, arguments):
    print("| Task | Method | Terms | Hits | Terms whose hits differ |\n|---|---|---|---|---|")
    differing = 0
    for task in (task for task in (*LICENSED, *PARLIAMENT) if task.name in COMPARED):
        terms = some([term.text for term in task.terms], arguments.terms)
        with (
            scratch_archive(url) as location,
            stdq.open(task.archive()) as file,
            stdq.open(location, language=task.language, shards=3, hypotheses=False) as engine,
        ):
            engine.add(file.transcripts())
            for method in METHODS:
                asked = terms if method in ("exact", "auto") else terms[:SAMPLE]
                pairs = zip(
                    *(archive.search_all(asked, method=method, all=True) for archive in (file, engine))
                )
                hits, wrong = map(sum, zip(*((len(ours), ours != theirs) for ours, theirs in pairs)))
                print(f"| {task.name} | `{method}` | {len(asked):,} | {hits:,} | {wrong} |", flush=True)
                differing += wrong
    return differing


def time_indexing(node, archive, file, plain):
    """Seconds for all the speech, of which the plain client loads a part. Reading counts for neither."""
    english, documents = Language("en"), []
    transcripts = list(file.transcripts())
    for version, packed in enumerate(pack(one, english) for one in transcripts[::PLAIN_SHARE]):
        for action in hypothesis_actions(packed.entry, packed.passages(), version):
            header, source = map(json.loads, action.splitlines())
            documents.append({"_index": plain, "_id": header["index"]["_id"], "_source": source})

    def bulk():
        helpers.bulk(node, documents)
        node.indices.refresh(index=plain)

    node.indices.create(index=plain, body=template("hypotheses", common_words("en")))
    ours = seconds(archive.add, transcripts)
    return ours, seconds(bulk) * archive.info()["hypotheses"] / len(documents)


def time_searching(node, archive, hypotheses, terms):
    """Each term is searched for once, so no answer comes from a cache."""

    def fuzzy(term):
        words = [{"fuzzy": {"word": {"value": word, "fuzziness": "AUTO"}}} for word in term.lower().split()]
        node.search(index=hypotheses, body={"query": {"bool": {"should": words}}, "size": 100})

    ours, waits, theirs, trips = [], [], [], []
    for term in terms:
        with counted_requests() as requests:
            ours.append(seconds(archive.search, term))
        waits.append(sum(wait for wait, _ in requests))
        trips.append(len(requests))
        theirs.append(seconds(fuzzy, term))
    timed = slice(-max(1, len(terms) * TIMED_TERMS // (TIMED_TERMS + WARM_UP_TERMS)), None)
    return *(statistics.median(times[timed]) * 1000 for times in (ours, waits, theirs)), max(trips[timed])


def speed(url, arguments):
    """Returns how many names have other hits than in the file."""
    terms = some([term.text for term in PODCASTS.terms], arguments.terms or TIMED_TERMS + WARM_UP_TERMS)
    with (
        client(url) as node,
        scratch_archive(url) as location,
        stdq.open(location, language="en") as archive,
        stdq.open(large_archive("pythonbytes")) as file,
    ):
        name = location.rpartition("/")[2]
        indexing, bulk = time_indexing(node, archive, file, f"{name}-plain")
        info, sizes = archive.info(), disk_bytes(node, name)
        search, wait, fuzzy, trips = time_searching(node, archive, f"{name}-hypotheses", terms)
        common = [seconds(own.search, "the", limit=10) for own in (archive, file)]
        pairs = zip(*(own.search_all(terms[:TIMED_TERMS], all=True) for own in (archive, file)))
        differing = sum((ours, ours.cut_short) != (theirs, theirs.cut_short) for ours, theirs in pairs)
    hours, words = info["seconds"] / 3600, info["hypotheses"]
    print(f"{hours:.1f} hours, {words:,} words, one shard.")
    print(f"Of {len(terms[:TIMED_TERMS])} names, {differing} have other hits than in the file.\n")
    print(HEADER)
    row("Indexing", indexing, bulk, "s", "`helpers.bulk`")
    row(f"A name, median ({wait:.0f} ms of it in up to {trips} round trips)", search, fuzzy, "ms", "`fuzzy`")
    row("`the --limit 10`, with its exact total", *common, "s", "the file")
    print()
    arithmetic(hours, words, sizes, indexing)
    return differing


def disk_bytes(node, name):
    """Each index's size as it was written, and when it is merged."""

    def sizes():
        node.indices.refresh(index=f"{name}-*")
        node.indices.flush(index=f"{name}-*", force=True)
        segments = (node.cat.segments(index=f"{name}-{part}", format="json", bytes="b") for part in SHARD_GB)
        return [sum(int(one["size"]) for one in own if one["searchable"] == "true") for own in segments]

    time.sleep(65)  # until then a merge keeps each passage's whole source, for replicas that lag
    written = sizes()
    node.indices.forcemerge(index=f"{name}-*", max_num_segments=1)
    return dict(zip(SHARD_GB, zip(written, sizes())))


def arithmetic(hours, words, sizes, indexing):
    scale = PLANNED_HOURS / hours
    print(f"| Index | Bytes a word, as written | Merged | One copy at {PLANNED_HOURS:,} h | Shards |")
    print("|---|---|---|---|---|")
    for part, (written, merged) in ((part, sizes[part]) for part in SHARD_GB):
        low, high = sorted(size * scale / 1e9 for size in (written, merged))
        disk = f"{low:.0f} to {high:.0f} GB"
        shards = f"{math.ceil(high / SHARD_GB[part])}, of up to {SHARD_GB[part]} GB"
        print(f"| `{part}` | {written / words:.0f} | {merged / words:.0f} | {disk} | {shards} |")
    print(
        f"\nBy arithmetic, {PLANNED_HOURS:,} hours are {words * scale / 1e6:,.0f} million words. "
        f"One writer indexes them in {indexing * scale / 3600:.0f} hours. To keep one merged copy of the "
        f"passages in the page cache takes {sizes['passages'][1] * scale / 1e9:.0f} GB of memory."
    )


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="hits|speed", help="default: both")
    parser.add_argument("--terms", type=int, help="use only so many terms")
    arguments = parser.parse_args()
    if not set(arguments.parts) <= {"hits", "speed"}:
        parser.error("the parts are hits and speed")
    with some_node(STEADY) as url:
        parts = {"speed": speed, "hits": same_hits}
        if sum(part(url, arguments) for name, part in parts.items() if name in (arguments.parts or parts)):
            raise SystemExit("The engine's hits differ from the file's.")


if __name__ == "__main__":
    main()
