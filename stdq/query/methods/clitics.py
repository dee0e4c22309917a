"""The archive's words that are a term's word with a clitic, as `l'eau` is for `eau`."""

from collections.abc import Collection

from stdq.language.readings import clitics
from stdq.query.context import SearchContext


def carriers(context: SearchContext, hosts: Collection[str]) -> dict[str, str]:
    """Each with its host."""
    language = context.language
    if not clitics.has_clitics(language.code):
        return {}
    stems = {clitics.stem(language.code, host) for host in hosts}
    likely = sorted({word for stem in stems for word in context.vocabulary.words if stem in word})
    return {word: host for word, host in zip(likely, language.without_clitics(likely, hosts)) if word != host}
