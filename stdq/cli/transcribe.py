"""`stdq transcribe`."""

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import stdq
from stdq.cli.console import bar, counted, warn
from stdq.cli.listen import listened
from stdq.cli.options import ArchiveArgument, argument, option
from stdq.errors import StdqError, file_error


def transcribe(
    archive: ArchiveArgument,
    media: Annotated[list[Path], argument("MEDIA...", "Audio or video files, or folders.")],
    recogniser: Annotated[str, option("NAME", "whisper or pocketsphinx.")] = "whisper",
    model: Annotated[
        str | None,
        option("NAME|FOLDER", "For Whisper: a size (default: small), a Hugging Face name or a folder."),
    ] = None,
    language: Annotated[
        str | None, option("CODE", "Default: the archive's, or what Whisper hears first.")
    ] = None,
    source: Annotated[
        str | None, option("NAME", "What to call this output. Default: the recogniser.")
    ] = None,
    channels: Annotated[
        bool,
        typer.Option("--channels", help="Recognise each channel by itself, as for the two sides of a call."),
    ] = False,
    listen: Annotated[
        bool, typer.Option("--listen", help="Then run `stdq listen` with its default model.")
    ] = False,
) -> None:
    """Recognise audio or video, and index the result. A stopped run goes on where it was.

    \b
    Example:
      stdq transcribe talks.stdq recordings/ --language de
    """
    from stdq.audio.recognise import recognisers
    from stdq.ingest.metadata import info
    from stdq.language.language import language_code

    files, source = _files(media), source or recogniser
    with stdq.open(archive, language=language) as opened:
        language = language or (opened.info()["language"] if opened.exists() else None)
        waiting = _waiting(files, opened.contents() if opened.exists() else [], source)
        if waiting:
            loaded = recognisers.load(recogniser, model, language and language_code(language))
        done, unstored = 0, []
        for number, (path, name) in enumerate(waiting.items(), 1):
            try:
                with bar(f"{number}/{len(waiting)} {path.name}") as reached:
                    transcripts = recognisers.transcribe(loaded, path, source, reached, channels)
            except StdqError as error:
                warn(str(error))
                continue
            if not any(transcript.networks for transcript in transcripts):
                warn(f"{path}: no speech was found.")
            about = info.read(info.beside(path)) if info.beside(path).is_file() else {}
            unstored += [replace(transcript, recording=name, metadata=about) for transcript in transcripts]
            done += 1
            if loaded.language:  # until there is speech, a new archive's language would be a guess
                opened.add(unstored)
                unstored = []
        summary = f"Transcribed {done} of {counted(len(files), 'file')}"
        summary += f' in the language "{loaded.language}"' if done and loaded.language else ""
        skipped = len(files) - len(waiting)
        warn(summary + (f", skipped {skipped} done before" if skipped else "") + ".")
        is_heard = not (listen and opened.exists()) or _listened(opened, files, channels)
    if done < len(waiting) or not is_heard:
        raise typer.Exit(1)


def _listened(archive: "stdq.Archive", files: list[Path], channels: bool) -> bool:
    given = set(map(os.path.realpath, files))
    names = {row["recording"] for row in archive.contents() if os.path.realpath(row["media"] or "") in given}
    return not names or listened(archive, sorted(names), None, channels)


def _files(given: list[Path]) -> list[Path]:
    from stdq.ingest.folders import is_media, walk

    files = []
    for path in given:
        if path.is_file():
            files.append(path)
        elif not path.is_dir():
            raise file_error(path, None, "there is no such file or folder.")
        elif found := list(filter(is_media, walk(path))):
            files += found
        else:
            raise file_error(path, None, "this folder holds no audio or video.")
    return list({path.resolve(): path for path in files}.values())


def _waiting(files: list[Path], contents: list[dict[str, Any]], source: str) -> dict[Path, str]:
    """The files to recognise, each with its recording's name. Namesakes are told apart by their folders."""
    from stdq.ingest.catalogue import recording_name
    from stdq.ingest.folders import longer_names

    owners = {row["recording"]: row["media"] for row in sorted(contents, key=lambda row: bool(row["media"]))}
    known = {os.path.realpath(media): name for name, media in owners.items() if media}
    done = {row["recording"] for row in contents if row["source"] == source}
    names = {path: longer_names(path.absolute().parent, recording_name(path)) for path in files}
    shared = Counter(name for own in names.values() for name in own)
    lengths = {row["recording"]: row["seconds"] for row in contents if row["media"]}

    def fits(name: str, path: Path) -> bool:
        """The name is free, or its recording has no media, or that has moved here."""
        media = owners.get(name)
        return not media or (not os.path.exists(media) and abs(_length(path) - lengths[name]) < 1)

    waiting = {}
    for path, own in names.items():
        unique = [name for name in own if shared[name] == 1]
        unique += f"{own[0]}{path.suffix}", str(path.absolute())
        name = known.get(os.path.realpath(path)) or next(name for name in unique if fits(name, path))
        owners[name] = str(path)
        if name not in done:
            waiting[path] = name
    return waiting


def _length(path: Path) -> float:
    from stdq.audio.media import duration

    try:
        return duration(path)
    except StdqError:  # which is told when the file is recognised
        return 0.0
