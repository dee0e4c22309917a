"""Many files at once: read them on all cores, and keep a bad one from harming the rest."""

import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import NamedTuple

from stdq.errors import StdqError, UsageError
from stdq.ingest import streaming
from stdq.ingest.document import NoSpeech
from stdq.ingest.folders import is_media
from stdq.ingest.reading import ReadOptions, copied_settings, detection, looks_like_transcript, read
from stdq.language.language import Language
from stdq.model import Transcript
from stdq.passages.packing import Packed, pack
from stdq.processes.parallel import mapped, not_collecting

PEEK_BYTES = 5_000_000  # a larger file is not read just to see whether it states its language
PEEKED_FILES = 3  # of each extension

Languages = Callable[[str | None, str], Language]  # for what a transcript states, or else for a code


class Job(NamedTuple):
    file: Path
    named: bool  # by the user, so that it is an error if it is no transcript
    language: str  # of transcripts that state none


class Result(NamedTuple):
    """A large file's transcripts wait on disk, so that it takes little memory and still fails as a whole."""

    job: Job
    format: str | None = None
    parts: int = 0
    packed: Sequence[Packed] = ()
    spool: Path | None = None
    failure: str = ""
    is_unknown: bool = False  # it looks like a transcript, but is in no known format

    def transcripts(self) -> Iterator[Packed]:
        yield from self.packed
        if self.spool:
            with self.spool.open("rb") as file:
                yield from (pickle.load(file) for _ in range(self.parts))
            self.spool.unlink()


@contextmanager
def results(jobs: Sequence[Job], options: ReadOptions, languages: Languages) -> Iterator[Iterator[Result]]:
    """Each job's result, in order. Take their transcripts inside the `with`."""
    with (
        TemporaryDirectory(prefix="stdq-") as spools,
        closing(mapped(partial(_result, options, languages, spools), jobs)) as each,
    ):
        yield each


def stated_language(files: Iterable[Path], options: ReadOptions) -> str | None:
    """What the first few files of each kind say of their language."""
    kinds: dict[str, list[Path]] = {}
    for file in sorted(files, key=is_media):
        kinds.setdefault(file.suffix, []).append(file)
    for file in (file for own in kinds.values() for file in own[:PEEKED_FILES] if file.is_file()):
        with suppress(StdqError, OSError), warnings.catch_warnings(action="ignore"):  # it is read again
            if ".jsonl" in file.suffixes and (settings := copied_settings(file)):
                return settings.get("language")
            is_large = file.stat().st_size >= PEEK_BYTES or (
                file.suffix == ".gz" and streaming.is_large(file)
            )
            is_video = is_media(file) and not options.get("format")  # of which only the tracks are read
            if (is_large and not is_video) or ".ctm" in file.suffixes:
                continue
            for transcript in read(file, **options):
                if transcript.language and transcript.networks:
                    return transcript.language
    return None


@not_collecting()  # a file is millions of tuples without a cycle, and the collector would halve the speed
def _result(options: ReadOptions, languages: Languages, spools: str, job: Job) -> Result:
    def packed(transcript: Transcript) -> Packed:
        return pack(transcript, languages(transcript.language, job.language))

    file, asked, encoding = job.file, options.get("format"), options.get("encoding")
    try:
        format, is_guess = (asked if job.named else None), False
        if not format and file.is_file():
            format, is_guess = detection(file, encoding)
        if not job.named and (not format or asked not in (None, format)):
            return Result(job, is_unknown=not format and file.is_file() and looks_like_transcript(file))
        if format in streaming.FORMATS and streaming.is_large(file):
            with suppress(streaming.Interleaved), NamedTemporaryFile(dir=spools, delete=False) as spool:
                parts = 0
                for transcript in streaming.stream(file, format, options.get("source"), encoding):
                    pickle.dump(packed(transcript), spool)
                    parts += 1
                return Result(job, format, parts, spool=Path(spool.name))
        if format and not is_guess:  # so that `read` need not detect it again
            options = options | {"format": format}
        transcripts = list(map(packed, read(file, **options)))
        return Result(job, format or "", len(transcripts), transcripts)
    except UsageError:
        raise
    except (StdqError, OSError) as error:
        if isinstance(error, NoSpeech) and not job.named:
            warnings.warn(f"{error} It is passed over.")
            return Result(job)
        cause = f"{error.strerror if isinstance(error, OSError) else error}".rstrip(".")
        place = "" if str(file) in cause else f"{file}: "
        return Result(job, failure=f"{place}{cause}. Nothing from this file was indexed.")
