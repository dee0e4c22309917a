"""`stdq split`."""

from pathlib import Path
from typing import Annotated

import typer

from stdq.cli import options
from stdq.cli.options import option
from stdq.errors import UsageError, choice

FORMATS = ("table", "jsonl")
SHOWN_ALTERNATIVES = 2


def split(
    words: Annotated[list[str] | None, typer.Argument(metavar="[WORD]...", show_default=False)] = None,
    word_file: Annotated[Path | None, option("FILE", "One word a line.", "--words")] = None,
    language: Annotated[
        str | None, option("CODE", "The archive's language if there is one, else de.")
    ] = None,
    archive: Annotated[str | None, option("ARCHIVE", "Split by this archive's words.", "--archive")] = None,
    max_parts: Annotated[int | None, option("N", "At most so many parts.")] = None,
    algorithm: Annotated[
        str, option("NAME", "auto, or a paper's: interfixes, edits, bk-tree, greedy, larson.")
    ] = "auto",
    edits: options.Edits = 2,
    ratio: options.Ratio = 0.2,
    format: Annotated[str, option("NAME", "table or jsonl.")] = "table",
    encoding: options.Encoding = None,
) -> None:
    """Split compounds into their parts, in dictionary form.

    \b
    Example:
      stdq split Blätterwälder Adjazenzliste --language de
    """
    import stdq
    from stdq.files.opening import read_text
    from stdq.language.compounds.splitting import Splitting, splitter
    from stdq.language.language import Language
    from stdq.output.text import one_line, to_json

    choice("format", format, FORMATS)
    if not words and not word_file:
        raise UsageError("Give a word to split, or a file of them with --words.")
    lines = read_text(word_file, encoding).split("\n") if word_file else []
    wanted = [*(words or ()), *filter(None, (line.partition("\t")[0].strip() for line in lines))]
    counts = None
    if archive:
        with stdq.open(archive, language=language) as opened:
            language, counts = opened.info()["language"], opened.vocabulary()
    splits = splitter(Splitting(Language(language or "de"), counts, max_parts, edits, ratio), algorithm)

    width = min(max(map(len, wanted), default=0), 40)
    for word in wanted:
        ways = splits(word)
        if format == "jsonl":
            print(to_json({"word": word, "parts": ways[0], "alternatives": ways}))
        else:
            best, *others = (" + ".join(way) for way in ways[: 1 + SHOWN_ALTERNATIVES])
            print(one_line(f"{word:{width}}  {best}" + (f"  (or {', '.join(others)})" if others else "")))
