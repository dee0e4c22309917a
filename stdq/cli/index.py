from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import stdq
from stdq.cli import options
from stdq.cli.console import ArchiveArgument, counted, progress, warn
from stdq.errors import StdqError


def index(
    location: ArchiveArgument,
    paths: Annotated[
        list[Path], Argument(metavar="FILE|FOLDER...", help="Transcripts, lattices or networks.")
    ],
    language: options.Language = None,
    source: Annotated[str | None, Option(metavar="NAME", help="Which recogniser wrote the files.")] = None,
    format: Annotated[
        str | None, Option(metavar="NAME", help="Read files as this format; in a folder, take only those.")
    ] = None,
    media: Annotated[
        Path | None, Option(metavar="FOLDER", help="Where the audio or video is. Default: among the files.")
    ] = None,
    encoding: options.Encoding = None,
    symbols: Annotated[
        Path | None, Option(metavar="FILE", help="Kaldi's words.txt. Default: beside the file.")
    ] = None,
    segments: Annotated[
        Path | None, Option(metavar="FILE", help="Kaldi's segments. Default: beside the file.")
    ] = None,
    frame_shift: Annotated[
        float | None, Option(metavar="SECONDS", help="The length of a Kaldi frame.")
    ] = None,
    acoustic_scale: Annotated[
        float | None, Option(metavar="X", help="The weight of a lattice's acoustic scores.")
    ] = None,
    lm_scale: Annotated[
        float | None, Option(metavar="X", help="The weight of a lattice's language scores.")
    ] = None,
    pronouncer: options.Pronouncer = None,
    lexicon: options.Lexicon = None,
    shards: options.Shards = None,
    replicas: options.Replicas = None,
    no_hypotheses: options.NoHypotheses = False,
) -> None:
    """Add what a recogniser wrote to an archive.

    The archive is made if there is none. Indexing a recording's source again replaces it.

    \b
    Example:
      stdq index talks.stdq transcripts/ --language de
    """
    from stdq.ingest.batch import Batch

    reading = {
        "format": format,
        "source": source,
        "encoding": encoding,
        "symbols": symbols,
        "segments": segments,
        "frame_shift": frame_shift,
        "acoustic_scale": acoustic_scale,
        "lm_scale": lm_scale,
    }
    with stdq.open(
        location,
        language=language,
        pronouncer=pronouncer,
        lexicon=lexicon,
        shards=shards,
        replicas=replicas,
        hypotheses=not no_hypotheses,
    ) as archive:
        batch = Batch(paths, media, reading, warn)
        if not batch.files and not batch.failed:
            raise StdqError(
                f"Found no transcript, only {counted(len(batch.strays), 'other file')}. "
                "For audio, use `stdq transcribe`."
            )
        guessed = not language and not archive._load()
        spoken = archive._intended(batch.stated_language() if guessed else None).language
        before = {} if archive._load() is None else dict(archive._entries())
        digests = {}

        def noted(transcripts: list) -> list:
            digests.update({packed.entry.key: packed.entry.digest for packed in transcripts})
            return transcripts

        changed = archive._write(map(noted, progress(batch.packed(spoken), "Indexing", len(batch.files))))
    replaced = sum(key in before and before[key].digest != digest for key, digest in digests.items())
    notes = {
        f"Indexed {counted(changed, 'transcript')}.": True,
        f"{replaced:,} replaced what the archive had under the same name.": replaced,
        f"Skipped {len(digests) - changed:,} unchanged.": len(digests) > changed,
        f"Passed over {counted(len(batch.strays), 'other file')}.": batch.strays,
        f"Left out {counted(batch.twins, 'subtitle file')} that another file repeats.": batch.twins,
        f"{counted(batch.failed, 'file')} failed.": batch.failed,
        f'The new archive\'s language is "{spoken.code}"; --language sets another.': guessed and changed,
        f'stdq knows no words of the language "{spoken.code}".': not before and not spoken.has_frequencies,
    }
    warn(" ".join(note for note, applies in notes.items() if applies))
    if batch.failed:
        raise Exit(1)
