"""`stdq lexicon`: better units for a recogniser's vocabulary."""

import math
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from stdq.cli.console import warn
from stdq.cli.options import Encoding, argument, option
from stdq.errors import UsageError, file_error
from stdq.files.locations import check_output
from stdq.output.text import one_line

lexicon = typer.Typer(
    help="""Make better units for a recogniser's vocabulary.

    \b
    Example:
      stdq lexicon split corpus.txt > split.txt
    """,
    no_args_is_help=True,
    rich_markup_mode=None,
)

TextArgument = Annotated[Path, argument("TEXT", "UTF-8 text, gzipped or not. - is standard input.")]
DictionaryArgument = Annotated[
    Path, argument("DICTIONARY", "Pronunciations, laid out as in CMUdict or Kaldi.")
]


@lexicon.command()
def split(
    text: TextArgument,
    learn_from: Annotated[Path | None, option("FILE", "Learn from this text's words instead.")] = None,
) -> None:
    """Split compounds with no dictionary, and mark the parts: friedens_ politik.

    \b
    Example:
      stdq lexicon split corpus.txt > split.txt
    """
    from stdq.language.compounds.larson import Splitter
    from stdq.lexicon.splitting import split_text, words_of
    from stdq.lexicon.text import open_text

    with open_text(text) as lines:
        if learn_from:
            with open_text(learn_from) as other:
                splitter = Splitter(words_of(other))
        else:
            splitter = Splitter(words_of(lines))
        _emit(split_text(line, splitter) for line in lines)


@lexicon.command()
def join(text: TextArgument) -> None:
    """Join the marked parts again. This restores the text exactly.

    \b
    Example:
      stdq lexicon join split.txt
    """
    from stdq.lexicon.splitting import join_text
    from stdq.lexicon.text import open_text

    with open_text(text) as lines:
        _emit(map(join_text, lines))


@lexicon.command()
def recombine(
    text: TextArgument,
    size: Annotated[int, option("N", "The vocabulary's budget of units.", min=1)] = 50_000,
    min_count: Annotated[
        list[int] | None,
        option("N", "Merge what occurs N times. Repeat it to have the best one chosen.", min=2),
    ] = None,
    vocabulary: Annotated[Path | None, option("FILE", "Also write the units, one a line.")] = None,
) -> None:
    """Merge frequent pairs and triples into units, as far as that lowers perplexity.

    \b
    Example:
      stdq lexicon recombine split.txt --size 50000 --vocabulary units.txt > merged.txt
    """
    from stdq.lexicon.recombination import HELD_OUT, THRESHOLDS, Recombiner, choose, table
    from stdq.lexicon.text import open_text

    check_output(vocabulary, [text])
    thresholds = min_count or THRESHOLDS
    with open_text(text) as lines:
        recombiner = Recombiner(lines, min(thresholds), size)
        chosen: int | None = thresholds[0]
        if len(thresholds) > 1:
            trials = list(recombiner.trials(thresholds))
            if math.isnan(trials[0].perplexity):
                cause = f"choosing a threshold takes at least {HELD_OUT} lines, one sentence each."
                raise file_error(lines.name, None, f"{cause} Give more text, or one --min-count.")
            chosen = choose(trials).threshold
            warn(
                "\n".join([*table(trials), f"Chose the threshold {chosen}." if chosen else "Merged nothing."])
            )
        if vocabulary:
            vocabulary.write_text("\n".join([*recombiner.vocabulary(chosen), ""]), encoding="utf-8")
        _emit(recombiner.text(chosen))


@lexicon.command()
def multigrams(
    dictionary: DictionaryArgument,
    max_phones: Annotated[int, option("N", "The longest unit. 1 gives a phone loop.", min=1, max=10)] = 5,
    min_count: Annotated[int, option("N", "Prune units that are used less often.", min=1)] = 5,
    corpus: Annotated[Path | None, option("TEXT", "Learn from this text, with one sentence a line.")] = None,
    order: Annotated[int, option("N", "1 for unigrams of the units, 2 for bigrams.", min=1, max=2)] = 2,
    encoding: Encoding = None,
) -> None:
    """Learn phone multigrams from a dictionary or a corpus, and print their ARPA model.

    \b
    Example:
      stdq lexicon multigrams words.dict > multigrams.lm
    """
    from stdq.lexicon.arpa import write_arpa
    from stdq.lexicon.dictionary import Dictionary
    from stdq.lexicon.multigrams import train_multigrams
    from stdq.lexicon.text import open_text

    with open_text(corpus) if corpus else nullcontext() as lines:
        model = train_multigrams(Dictionary(dictionary, encoding), max_phones, min_count, lines, order)
    write_arpa(model, sys.stdout)


@lexicon.command()
def hybrid(
    model: Annotated[Path, argument("MODEL", "The word model: ARPA, or PocketSphinx's .lm.bin.")],
    dictionary: DictionaryArgument,
    multigrams: Annotated[Path, argument("MULTIGRAMS", "What `stdq lexicon multigrams` printed.")],
    prefix: Annotated[Path, option("PREFIX", "Write PREFIX.lm and PREFIX.dict.", "--prefix")],
    unit_scale: Annotated[float, option("X", "Multiplies the units' log probabilities (SLMSF).")] = 1.0,
    unit_cost: Annotated[float, option("X", "The cost of each unit, in nats (SWIP).")] = 0.0,
    entry_cost: Annotated[float, option("X", "The cost of entering the units, in nats (SC).")] = -4.0,
    encoding: Encoding = None,
) -> None:
    """Combine words and multigrams into one dictionary and one ARPA model.

    \b
    Example:
      stdq lexicon hybrid words.lm words.dict multigrams.lm --prefix hybrid
    """
    from stdq.lexicon.hybrid import Weights, write_hybrid

    written = write_hybrid(
        model, dictionary, multigrams, prefix, Weights(unit_scale, unit_cost, entry_cost), encoding
    )
    warn(f"Wrote {written[0]} and {written[1]}.")


@lexicon.command()
def missing(
    terms: Annotated[Path, argument("TERMS", "A kwlist, a termlist, or one term a line.")],
    archive: Annotated[str | None, option("ARCHIVE", "List what this archive lacks.", "--archive")] = None,
    dictionary: Annotated[
        Path | None, option("FILE", "List what this dictionary lacks, and use its phones.")
    ] = None,
    language: Annotated[
        str | None, option("CODE", "For reading numbers. Default: the archive's, else en.")
    ] = None,
    hot_words: Annotated[
        bool, Option("--hot-words", help="Only the words, as the terms write them.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """List the terms' words that an archive or a dictionary lacks, with pronunciations.

    \b
    Example:
      stdq lexicon missing terms.txt --dictionary words.dict > new.dict
    """
    from stdq.evaluation.terms import read_terms
    from stdq.language.language import Language
    from stdq.lexicon.dictionary import Dictionary
    from stdq.lexicon.missing import dictionary_lines, language_and_words, missing_words, vocabulary_of

    if not archive and not dictionary:
        raise UsageError("Say what to look the words up in: --archive, --dictionary or both.")
    wanted = read_terms(terms, encoding)
    known = Dictionary(dictionary, encoding) if dictionary else None
    vocabularies = [vocabulary_of(known)] if known else []
    spoken = Language(language or "en")
    if archive:
        spoken, heard = language_and_words(archive, language)
        vocabularies.append(heard)
    words = missing_words(wanted, vocabularies)
    if not words:
        warn("No word is missing.")
    _emit(one_line(line) + "\n" for line in (words if hot_words else dictionary_lines(words, spoken, known)))


def _emit(lines: Iterable[str]) -> None:
    """Bytes, so that neither the locale nor the platform's line ends change the text."""
    sys.stdout.buffer.writelines(line.encode() for line in lines)
    sys.stdout.buffer.flush()
