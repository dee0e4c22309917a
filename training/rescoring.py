"""Fit the models of `--rescore`, on the audiobooks' lattices."""

import numpy as np

from stdq.audio.rescore import rescoring
from stdq.query.term import QueryTerm
from training.acoustic import Case, HeldOut, Trainer, matches, searching
from training.tasks import LATTICES, kept

MODELS = [*rescoring.MEASURES, *(f"{name}+phones" for name in rescoring.MEASURES)]


def cases() -> dict[str, list[Case]]:
    """For each model, one for each of the task's terms."""
    return kept("rescoring", _listened)


def _listened() -> dict[str, list[Case]]:
    texts, audio, by_model = [term.text for term in LATTICES.terms], HeldOut(), {name: [] for name in MODELS}
    with searching(LATTICES.archive()) as context:
        language, every = context.language, matches(context, texts)
    for text, found in zip(texts, every):
        heard, evidence = audio.likeliest(found, rescoring.COMPARED), {name: {} for name in MODELS}
        if heard:
            cuts, chances = list(heard.values()), np.array([found[row].score for row in heard])
            of_term = rescoring.against_term(
                language, QueryTerm.parse(text), [found[row].run for row in heard], cuts
            )
            evidence = {name: rescoring.among_candidates(chances, cuts, name) for name in rescoring.MEASURES}
            evidence |= {f"{name}+phones": own | of_term for name, own in evidence.items()}
        for model in MODELS:
            by_model[model].append(Case(text, found, list(heard), evidence[model]))
    return by_model


def fit() -> None:
    trainer = Trainer()
    for model, own in cases().items():
        trainer.fit(model, own)
    trainer.save()
