"""`stdq names`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

from stdq.cli import options
from stdq.cli.console import bar, warn
from stdq.cli.groups import with_groups
from stdq.cli.options import ArchiveArgument, option


@with_groups
def names(
    location: ArchiveArgument,
    *,
    limit: Annotated[int | None, option("N", "Show only the N commonest.")] = None,
    filters: options.Filters,
    format: Annotated[
        str | None, option("NAME", "table, jsonl, csv or xlsx. Default: by the extension.")
    ] = None,
    output: Annotated[Path | None, option("FILE", "Write the result here.")] = None,
) -> None:
    """List the people, products, places and jargon of an archive.

    Each comes with the other ways in which it may have been written. These are proposals: edit the sheet,
    and give it to `stdq correct --terms`.

    \b
    Example:
      stdq names talks.stdq --limit 200 --output names.xlsx
    """
    import stdq
    from stdq.files.locations import check_output, output_format
    from stdq.files.saving import replacing
    from stdq.output import names as writers

    check_output(output, [location])
    format = output_format(output, format, writers.EXTENSIONS)
    with stdq.open(location) as archive, bar("Reading") as progress:
        rows = archive.names(progress=progress, limit=limit, **filters)
    with replacing(output) if output else nullcontext(sys.stdout) as file:
        writers.write(format, rows, file)
    if not rows:
        warn("Found no name.")
