"""`stdq search` and `stdq watch`. `searching.py` carries them out."""

from pathlib import Path
from typing import Annotated

from typer import Option

from stdq.cli.groups import with_groups
from stdq.cli.options import ArchiveArgument, option
from stdq.cli.search_options import Searching, Spoken, Terms, Writing


@with_groups
def search(
    location: ArchiveArgument,
    wanted: Terms,
    *,
    limit: Annotated[int | None, option("N", "Show at most N hits a term.")] = None,
    searching: Searching,
    like: Annotated[
        str | None, option("RECORDING@START-END", "Rank by this right hit. The term may be left out.")
    ] = None,
    clip: Spoken,
    writing: Writing,
    show_query: Annotated[
        bool, Option("--show-query", help="Print the requests to the engine, in place of the hits.")
    ] = False,
) -> None:
    """Find where terms were spoken.

    A hit is a YES if the recogniser wrote the term, or from a score of 0.4. A "maybe" is less likely,
    but worth a look.

    \b
    Example:
      stdq search talks.stdq Adjazenzliste "kürzester Weg"
      stdq search talks.stdq Dijkstra --near Heap --seconds 20 --join dijkstra.wav
    """
    from stdq.cli.searching import SearchCommand

    command = SearchCommand(location, wanted, {**searching, "limit": limit, "like": like}, writing, clip)
    if show_query:
        command.show_query()
    else:
        command.search()


@with_groups
def watch(
    location: ArchiveArgument,
    state: Annotated[Path, option("FILE", "Where to note what has been seen.")],
    wanted: Terms,
    searching: Searching,
    writing: Writing,
    again: Annotated[bool, Option("--again", help="Repeat the last run that had anything new.")] = False,
) -> None:
    """Show only the hits in what was indexed since the last run with this state file.

    It takes most options of `stdq search`. A run that fails leaves the state as it was, and so loses no hit.

    \b
    Example:
      stdq watch calls.stdq --terms names.csv --state names.state --output new.xlsx
    """
    from stdq.cli.searching import SearchCommand

    SearchCommand(location, wanted, {**searching}, writing, Spoken()).watch(state, again)
