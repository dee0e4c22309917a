"""Fit the models of `--spoken` and `--like`, on the audiobooks."""

import random
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

from stdq.audio import media
from stdq.audio.by_example import alternatives, candidates, ranking
from stdq.audio.by_example.alternatives import Example, Place
from stdq.audio.recognise.recognisers import load
from stdq.audio.stretches import Cut
from stdq.evaluation.report import Occurrence
from stdq.evaluation.terms import Term
from stdq.model import Key
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.term import QueryTerm
from training.acoustic import Case, HeldOut, Trainer, matches, searching
from training.phone_network import AUDIO, fold, held_out
from training.tasks import BEST_PATH, LATTICES, Task, kept

MODELS = "spoken", "place", "typed"
WORDS, EXAMPLES = 10, 4  # for "More like this": unknown words, and examples of each


class Query(NamedTuple):
    term: Term
    cut_from: Occurrence

    @property
    def place(self) -> Place:
        said = self.cut_from
        return Place(said.recording, round(1000 * said.start), round(1000 * said.end))

    def paths(self, context: SearchContext) -> alternatives.Paths:
        heard = alternatives.heard_at(self.place, context)
        return alternatives.summed(pair for _, paths in heard for pair in paths.items())

    def is_own(self, match: Match) -> bool:
        run, said = match.run, self.cut_from
        middle = (run.start_ms + run.end_ms) / 2000
        return run.key.recording == said.recording and said.start - 0.5 <= middle <= said.end + 0.5


class Search(NamedTuple):
    """One query's candidates, before they are scored."""

    task: Task
    query: Query
    case: Case
    cut: Cut | None
    has_phones: bool


def queries(task: Task) -> list[Query]:
    """In the lattices: each term that was said twice or more, with one of its occurrences, drawn at random.

    In the best path: the unknown terms that were said most often, each with its first few occurrences.
    """
    said = [(term, task.reference.occurrences(term.text)) for term in task.terms]
    if task.lattices:
        return [Query(term, random.Random(term.text).choice(own)) for term, own in said if len(own) > 1]
    unknown = sorted(
        (pair for pair in said if pair[0].attributes["set"] == "unknown"), key=lambda pair: -len(pair[1])
    )
    return [Query(term, one) for term, own in unknown[:WORDS] for one in own[:EXAMPLES]]


def pooled(context: SearchContext, query: Query, example: Example) -> Iterator[Case]:
    """The example's candidates, and for a place then those with the typed term. Its own are left out."""
    text = query.term.text
    if not example.paths:  # a search refuses such an example, so it finds nothing
        yield from [Case(text, [], [], {})] * (2 if example.place else 1)
        return
    searched = candidates.searched(context, example)
    pools = [ranking.pool(context.language, example, searched, None)]
    if example.place:
        searched.append(candidates.of_term(context, QueryTerm.parse(text)))
        pools.append(ranking.pool(context.language, example, searched, *matches(context, [text])))
    for found, evidence, _ in pools:
        rows = [row for row, match in enumerate(found) if not query.is_own(match)]
        others = [Match(found[row].run, found[row].score) for row in rows]
        yield Case(text, others, range(len(rows)), ranking.of_rows(evidence, rows))


def _clips(asked: list[Query]) -> Iterator[Example]:
    recogniser = load("pocketsphinx")
    for _, said in asked:
        clip = media.decode(AUDIO / f"{said.recording}.ogg", said.start, said.end)
        cut = alternatives.clip_cut(clip, held_out(fold(said.recording)))
        yield Example(alternatives.clip_paths(clip, recogniser), cut)


def _searches(task: Task) -> dict[str, list[Search]]:
    """By the model that scores them. Each is also made without the phone network, as for another language."""
    by_model, asked, audio = defaultdict(list), queries(task), HeldOut()
    examples = list(zip(asked, _clips(asked))) if task.lattices else []
    with searching(task.archive()) as context:
        for query in asked:
            cut = audio.cut(Key(query.place.recording, "1", ""), *query.place[1:])
            examples.append((query, Example(query.paths(context), cut, query.place)))
        for (query, example), has_phones in product(examples, (True, False)):
            cases = pooled(context, query, example if has_phones else example._replace(cut=None))
            for model, case in zip(("place", "typed") if example.place else ("spoken",), cases):
                by_model[model].append(Search(task, query, case, example.cut, has_phones))
    return by_model


def cross_validated(trainer: Trainer) -> Iterator[tuple[str, Search, list[Match], list[Match]]]:
    """Each search after its model, with its matches: scored without their own audio, and then with it."""
    tasks, audio = (LATTICES, BEST_PATH), HeldOut()
    gathered = [kept(f"examples {task.name}", partial(_searches, task)) for task in tasks]
    for model in MODELS:
        every = [one for own in gathered for one in own[model]]
        plain, heard = trainer.fit(model, [one.case for one in every]), []
        for one, found in zip(every, plain):
            rows, more = ranking.against_example(one.cut, found, audio)
            heard.append(Case(one.case.term, found, rows, ranking.of_rows(one.case.evidence, rows) | more))
        yield from ((model, *own) for own in zip(every, plain, trainer.fit(f"{model}+audio", heard)))


def fit() -> None:
    list(cross_validated(trainer := Trainer()))
    trainer.save()
