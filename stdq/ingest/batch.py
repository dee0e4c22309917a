"""Many files at once: find them, read them on all cores, and keep a bad one from harming the rest."""

import gc
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from stdq.errors import StdqError, UsageError
from stdq.ingest.formats import jsonl
from stdq.ingest.pack import pack
from stdq.ingest.reading import MEDIA_EXTENSIONS, check_format, detect, read, recording_name
from stdq.language.language import Language
from stdq.model import Key
from stdq.parallel import mapped
from stdq.store.base import WORD, Packed

SUBTITLES = "srt", "vtt"
PEEK_BYTES = 5_000_000  # a larger file is not read just to see whether it states its language


def walk(folder: Path) -> Iterator[Path]:
    """A folder's files in name order, without the hidden ones."""
    for root, folders, names in os.walk(folder, onerror=_raise):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(root, name) for name in sorted(names) if not name.startswith("."))


def _raise(error: OSError) -> None:
    raise error


def media_by_recording(files: Iterable[Path]) -> dict[str, str]:
    return {
        recording_name(file): str(file.absolute())
        for file in files
        if file.suffix.lower() in MEDIA_EXTENSIONS
    }


class Batch:
    """The files of one `stdq index`. Each problem goes to `report`, and its file is left out."""

    def __init__(
        self,
        paths: Sequence[Path],
        media: Path | None,
        options: Mapping[str, Any],
        report: Callable[[str], None],
    ) -> None:
        self.options, self._report = options, report
        check_format(options["format"])
        self.failed = 0
        self.files: dict[Path, str | None] = {}  # each with its format, where that was detected
        self.strays: list[Path] = []
        self.twins = 0  # subtitles that only repeat a file beside them
        seen: set[Path] = set()
        for path in paths:
            in_folder = path.is_dir()
            for file in walk(path) if in_folder else [path]:
                if (real := file.resolve()) not in seen:
                    seen.add(real)
                    self._admit(file, in_folder)
        if media and not media.is_dir():
            raise StdqError(f"--media {media} is not a folder.")
        folders = {path.parent for path in paths if path.is_file()}
        beside = (
            file for folder in folders if os.access(folder, os.R_OK) for file in sorted(folder.iterdir())
        )
        self._media = media_by_recording(walk(media) if media else [*beside, *self.strays])

    def stated_language(self) -> str | None:
        """What the first file of some format says of its language."""
        for file in {name: file for file, name in reversed(self.files.items())}.values():
            with suppress(StdqError, OSError):
                if file.is_file() and detect(file) == "jsonl" and (settings := jsonl.read_settings(file)):
                    return settings.get("language")
                if file.is_file() and file.stat().st_size < PEEK_BYTES:
                    for transcript in read(file, **self.options):
                        if transcript.language:
                            return transcript.language
        return None

    def packed(self, language: Language) -> Iterator[list[Packed]]:
        """Each file's transcripts, or an empty list for one that fails."""
        work = partial(_pack_file, options=self.options, language=language, media=self._media)
        # Namesakes such as talk.srt and talk.json are judged together, so that neither wins by chance.
        by_name = defaultdict(list)
        for file in self.files:
            by_name[recording_name(file)].append(file)
        groups = list(by_name.values())
        results = mapped(work, [file for group in groups for file in group])
        taken: dict[Key, Path] = {}
        for group in groups:
            read_files = {file: self._checked(result) for file, result in zip(group, results)}
            for twin in self._twins(read_files):
                read_files[twin] = []
                self.twins += 1
            owners = defaultdict(list)
            for file, transcripts in read_files.items():
                for packed in transcripts:
                    owners[packed.entry.key].append(file)
            for file, transcripts in read_files.items():
                keys = [packed.entry.key for packed in transcripts]
                rivals = (
                    (key, other)
                    for key in keys
                    for other in [taken.get(key, file), *owners[key]]
                    if other != file
                )
                if clash := next(rivals, None):
                    self._fail(
                        f'{file} and {clash[1]} would overwrite each other as "{clash[0].recording}". '
                        "If they are two recordings, rename one. If they are two versions of one, "
                        "index each with its own --source, or pick one kind of file with --format."
                    )
                    yield []
                else:
                    taken.update(dict.fromkeys(keys, file))
                    yield transcripts

    def _twins(self, namesakes: Mapping[Path, list[Packed]]) -> list[Path]:
        """Whisper saves one result in several formats. Subtitles with the very same words add nothing."""

        def words(file: Path) -> set[str]:
            return {token for packed in namesakes[file] for token in packed.tokens if token.startswith(WORD)}

        ranked = sorted(namesakes, key=lambda file: self.files[file] in SUBTITLES)
        return [
            file
            for at, file in enumerate(ranked)
            if self.files[file] in SUBTITLES
            and any(
                other.parent == file.parent and words(other) == words(file) != set() for other in ranked[:at]
            )
        ]

    def _admit(self, file: Path, in_folder: bool) -> None:
        if not in_folder and file.suffix.lower() not in MEDIA_EXTENSIONS:
            self.files[file] = None
            return
        try:
            name = detect(file, self.options["encoding"]) if file.is_file() else None
        except UsageError:
            raise
        except (StdqError, OSError) as error:
            self._fail(_cause(file, error))
            return
        if name and self.options["format"] in (None, name):
            self.files[file] = name
        else:
            self.strays.append(file)

    def _checked(self, result: list[Packed] | str) -> list[Packed]:
        if isinstance(result, str):
            self._fail(result)
            return []
        return result

    def _fail(self, cause: str) -> None:
        self.failed += 1
        self._report(f"{cause.rstrip('.')}. Nothing from this file was indexed.")


def _pack_file(
    file: Path, options: Mapping[str, Any], language: Language, media: Mapping[str, str]
) -> list[Packed] | str:
    gc.disable()  # a file is millions of tuples without a cycle, and the collector would halve the speed
    try:
        linked = (replace(one, media=media.get(one.recording, one.media)) for one in read(file, **options))
        return [pack(transcript, language) for transcript in linked]
    except UsageError:
        raise
    except (StdqError, OSError) as error:
        return _cause(file, error)
    finally:
        gc.enable()


def _cause(file: Path, error: StdqError | OSError) -> str:
    cause = error.strerror if isinstance(error, OSError) else str(error)
    return f"{cause}" if str(file) in f"{cause}" else f"{file}: {cause}"
