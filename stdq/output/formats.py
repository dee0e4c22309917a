"""The output formats by name. A format is a function that writes each term's hits as they arrive."""

from pkgutil import resolve_name
from typing import Any, TextIO

from stdq.errors import choice
from stdq.output.fields import OutputOptions, Results

# name: module and function, imported only when asked for
FORMATS = {
    "table": "table:write",
    "jsonl": "jsonl:write",
    "csv": "csv:write",
    "kwslist": "nist:kwslist",
    "stdlist": "nist:stdlist",
    "vtt": "tracks:vtt",
    "audacity": "tracks:audacity",
    "xlsx": "xlsx:write",
    "edl": "edl:write",
    "eaf": "eaf:write",
}
# The extensions that a file of each format may have, its own first
EXTENSIONS: dict[str, tuple[str, ...]] = {name: (f".{name}",) for name in FORMATS} | {
    "table": (".txt",),
    "jsonl": (".jsonl", ".ndjson", ".json"),
    "kwslist": (".xml",),
    "stdlist": (".xml",),
    "audacity": (".txt", ".tsv"),
}
GROUPED = "table", "jsonl", "csv", "xlsx"  # the formats that can hold groups
NIST = "kwslist", "stdlist"


def write(format: str, results: Results, file: TextIO, **options: Any) -> None:
    """`options` are the fields of `OutputOptions`."""
    writer = resolve_name(f"stdq.output.{FORMATS[choice('output format', format, FORMATS)]}")
    writer(results, file, OutputOptions(**options))
