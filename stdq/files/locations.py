"""What the name of an archive or of an output says, and which files an output must leave alone."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence

from stdq.errors import UsageError, choice
from stdq.files.opening import FilePath

# Extensions that stand for a kind of file. Any other may be given to an archive or an output.
_KINDS = re.compile(
    r"\.(7z|ass|bz2|csv|ctm|docx?|eaf|edl|flac|gif|gz|html?|jpe?g|jsonl?|m4a|mkv|mp[34]|ndjson|od[st]|ogg|opus"
    r"|parquet|pdf|png|pptx|rtf|rttm|sbv|srt|stm|svg|tar|textgrid|tsv|ttml|vtt|wav|webm|xls[mx]?|xml|xz|ya?ml|zip|zst)"
)


def is_url(location: FilePath) -> bool:
    return isinstance(location, str) and re.match(r"[a-z]+://", location, re.IGNORECASE) is not None


def check_archive_name(location: FilePath) -> None:
    """A new archive must not look like another kind of file."""
    extension = os.path.splitext(location)[1].lower()
    if not is_url(location) and (_KINDS.fullmatch(extension) or extension in (".txt", ".md")):
        raise UsageError(
            f"{location} would be an archive, and not a {extension} file. End an archive's name in .stdq, "
            "and a backup's in .jsonl or .jsonl.gz. `stdq show` writes a recording as text or subtitles."
        )


def output_format(output: FilePath | None, given: str | None, extensions: Mapping[str, Sequence[str]]) -> str:
    """The format to write, which agrees with the output's extension.

    `extensions` has those of each format, its own first. The first format is the default.
    """
    extension = os.path.splitext(os.fspath(output or "").lower().removesuffix(".gz"))[1]
    own = (name for name, endings in extensions.items() if extension in endings[:1])
    format = choice("output format", given, extensions) if given else next(own, next(iter(extensions)))
    if (_KINDS.fullmatch(extension) or extension == ".stdq") and extension not in extensions[format]:
        known = ", ".join(dict.fromkeys(endings[0] for endings in extensions.values()))
        raise UsageError(
            f"{output} would hold the format {format}, and not be a {extension} file. End it in: {known}."
        )
    return format


def check_output(output: FilePath | None, inputs: Iterable[FilePath | None]) -> None:
    """No output may be one of the inputs, under any name, or a file that SQLite keeps beside an archive."""
    others = (f"{path}{ending}" for path in inputs if path for ending in ("", "-wal", "-shm"))
    for other in others:
        if output and is_same_file(output, other):
            raise UsageError(f"That would overwrite {other}, which the command needs. Name another output.")


def is_same_file(one: FilePath, other: FilePath) -> bool:
    if os.path.exists(one) and os.path.exists(other):
        return os.path.samefile(one, other)
    return os.path.realpath(one) == os.path.realpath(other)
