"""`stdq about`."""

import sys
from typing import Annotated

from stdq.cli import options
from stdq.cli.console import warn
from stdq.cli.groups import with_groups
from stdq.cli.options import ArchiveArgument, argument, option


@with_groups
def about(
    location: ArchiveArgument,
    words: Annotated[list[str], argument("WORD...", "Words, or phrases in quotes.")],
    *,
    limit: Annotated[int, option("N", "Show at most N recordings.")] = 10,
    filters: options.Filters,
    sort: Annotated[str, option("ORDER", "score, date or newest.")] = "score",
    prefix: options.Prefix = False,
    match_case: options.MatchCase = False,
    format: Annotated[str, option("NAME", "table, jsonl or csv.")] = "table",
) -> None:
    """Find the recordings that are about some words.

    Each word is found by its sounds, its letters and its forms. The best recording comes first, with its
    best few moments.

    \b
    Example:
      stdq about talks.stdq sledge dogs "South Pole"
    """
    import stdq
    from stdq.errors import choice
    from stdq.output import advice, recordings

    choice("output format", format, recordings.FORMATS)
    with stdq.open(location) as archive:
        rows = archive.about(words, limit=limit, sort=sort, prefix=prefix, match_case=match_case, **filters)
        recordings.write(format, rows, sys.stdout)
        sys.stdout.flush()
        if not rows:
            warn("No recording has any of these words.")
        for word in (one for text in words if not prefix for one in text.split()):
            for sentence in advice.sentences(archive.suggest(word, forms=False)):
                warn(f'For "{word}": {sentence}')
