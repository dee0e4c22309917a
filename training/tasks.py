"""The shared keyword-search tasks, and an archive for each, kept under .cache."""

import hashlib
import os
import pickle
import random
import re
import shutil
import subprocess
import sys
import tarfile
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from stdq.evaluation.nist import read_rttm
from stdq.evaluation.report import Occurrence
from stdq.evaluation.scoring import Reference
from stdq.evaluation.terms import Term, read_terms
from stdq.language.words.frequencies import frequencies
from stdq.model import T
from stdq.query.auto.model import WEIGHTS

ROOT = Path(__file__).parent.parent
CORPORA = ROOT.parent / "shared" / "corpora"
CACHE = ROOT / ".cache"
RARE_ZIPF = 3.3


class Task(NamedTuple):
    corpus: str
    language: str
    sources: tuple[str, ...]
    inside: str = ""  # a large archive that lies round it
    bare: bool = False  # it is indexed without its metadata
    more_terms: bool = False  # it has other terms than its own, which show more of its errors

    @property
    def name(self) -> str:
        heard = self.sources[0] if len(self.sources) == 1 else f"{len(self.sources)} fused"
        kind = ", bare" * self.bare + ", more terms" * self.more_terms
        return f"{self.corpus}: {f'inside {self.inside}' if self.inside else heard}{kind}"

    @property
    def lattices(self) -> bool:
        return self.sources == ("lattices",)

    @property
    def terms(self) -> list[Term]:
        own = read_terms(CORPORA / self.corpus / "terms.kwlist.xml")
        return self._other_terms(own) if self.more_terms else own

    @property
    def ecf(self) -> Path:
        return CORPORA / self.corpus / "task.ecf.xml"

    @property
    def reference(self) -> Reference:
        return _reference(self.corpus)

    @property
    def files(self) -> list[Path]:
        """For each source, its folder or its CTM file."""
        folders = (CORPORA / self.corpus / source for source in self.sources)
        return [
            folder if folder.is_dir() else folder.with_name(f"{folder.name}.ctm.gz") for folder in folders
        ]

    def archive(self) -> Path:
        def index(path: Path) -> None:
            if self.inside:
                shutil.copy(large_archive(self.inside), path)
            sheet = CORPORA / self.corpus / "recordings.csv"
            for source, files in zip(self.sources, self.files):
                audio = files.with_name("audio")
                options = ["--language", self.language, "--source", source]
                options += ["--media", str(audio)] if audio.is_dir() else []
                options += ["--metadata", str(sheet)] if sheet.is_file() and not self.bare else []
                command = [sys.executable, "-m", "stdq", "index", str(path), str(files), *options]
                subprocess.run(command, check=True, capture_output=True)

        return made(self._replace(more_terms=False).name, index)

    def _other_terms(self, own: list[Term]) -> list[Term]:
        """Rare words that were said, and some that never were."""
        said = {lexeme.word.lower() for lexeme in read_rttm(CORPORA / self.corpus / "reference.rttm.gz")}
        known, taken = frequencies(self.language), {term.text.lower() for term in own}
        rare = [word for word in sorted(said - taken) if known.zipf(word) < RARE_ZIPF]
        unsaid = [word for word in known.commonest(3) if word not in said and word not in taken]
        drawn = random.Random(0).sample(unsaid, len(rare) // 3)
        words = (word for word in (*rare, *drawn) if word.isalnum() and len(word) > 2)
        return [Term(f"KW-{at}", word, {}) for at, word in enumerate(words)]


def made(name: str, make: Callable[[Path], object]) -> Path:
    """A file that is slow to make."""
    path = kept_folder() / re.sub(r"\W+", "-", name)
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        make(partial := path.with_suffix(f".{os.getpid()}"))
        partial.replace(path)
    return path


def cached(name: str, compute: Callable[[], object]) -> bytes:
    """The pickled result of a slow step that does not depend on the weights."""
    return made(name, lambda path: path.write_bytes(pickle.dumps(compute()))).read_bytes()


def kept(name: str, compute: Callable[[], T]) -> T:
    """The result of a slow step that depends on the weights of `auto`."""
    return pickle.loads(cached(f"{name} {zlib.crc32(WEIGHTS.read_bytes())}", compute))


def large(name: str) -> Path:
    """`wan` or `pythonbytes`, unpacked: a folder with `transcripts` and `episodes.csv`."""
    if not (folder := CACHE / "archives" / name).exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with (
            tarfile.open(CORPORA / "archives" / f"{name}.tar.xz") as packed,
            TemporaryDirectory(dir=CACHE) as own,
        ):
            packed.extractall(own, filter="data")
            Path(own, name).rename(folder)
    return folder


def large_archive(name: str) -> Path:
    def index(path: Path) -> None:
        given = large(name) / "transcripts", "--metadata", large(name) / "episodes.csv"
        subprocess.run([sys.executable, "-m", "stdq", "index", path, *given], check=True, capture_output=True)

    return made(name, index)


@cache
def kept_folder() -> Path:
    """For what is slow to make. It is another one once any code or rule has changed."""
    if pinned := os.environ.get("STDQ_BENCH_CACHE"):  # for work on code that the results do not rest on
        return CACHE / "tasks" / pinned
    files = [*(ROOT / "stdq").rglob("*"), *ROOT.glob("training/*.py"), *ROOT.glob("benchmarks/*.py")]
    code = (
        file.read_bytes() for file in sorted(files) if file.suffix in (".py", ".c", ".h", ".toml", ".npz")
    )
    return CACHE / "tasks" / hashlib.sha256(b"".join(code)).hexdigest()[:12]


@cache
def _reference(corpus: str) -> Reference:
    kind = ByLetter if corpus in ("world/ja", "world/zh") else Reference
    return kind.read(CORPORA / corpus / "task.ecf.xml", CORPORA / corpus / "reference.rttm.gz")


class ByLetter(Reference):
    """A reference in which each letter is a word."""

    def occurrences(self, term: str) -> list[Occurrence]:
        return super().occurrences(" ".join(term))


_EARNINGS = "rev-kaldi", "amazon", "google", "speechmatics"
_PARLIAMENT = "whisper-base", "whisper-large", "mms"
_VOICES = "whisper-small", "wav2vec2"
EARNINGS = [Task("earnings", "en", (source,)) for source in _EARNINGS]  # the four good recognisers
LATTICES = Task("audiobooks", "en", ("lattices",))
BEST_PATH = Task("audiobooks", "en", ("best-path",))
PODCASTS = Task("podcasts", "en", ("whisper-large",))
# The licences of these allow weights to be fitted on them.
LICENSED = [
    *EARNINGS,
    Task("earnings", "en", ("librispeech-kaldi",)),
    Task("earnings", "en", _EARNINGS),
    *(Task("voices", "en", sources) for sources in (*zip(_VOICES), _VOICES)),
    BEST_PATH,
    LATTICES,
    PODCASTS,
    PODCASTS._replace(inside="pythonbytes"),
]
# These have no licence, and are only for measuring.
PARLIAMENT = [
    Task(f"parliament-{language}", language, (source,))
    for language in ("de", "nl", "fi")
    for source in _PARLIAMENT
]
WORLD = [
    Task(f"world/{language}", language, ("whisper-medium",))
    for language in ("ar", "es", "fr", "hi", "ja", "pl", "tr", "uk", "zh")
]
