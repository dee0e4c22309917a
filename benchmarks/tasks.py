"""The shared keyword-search tasks, and an archive for each, kept under .cache."""

import ast
import hashlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from stdq.evaluation.scoring import Reference
from stdq.evaluation.terms import Term, read_terms

ROOT = Path(__file__).parent.parent
CORPORA = ROOT.parent / "shared" / "corpora"
CACHE = ROOT / ".cache"


class Task(NamedTuple):
    corpus: str
    language: str
    sources: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"{self.corpus}: {self.sources[0] if len(self.sources) == 1 else f'{len(self.sources)} fused'}"

    @property
    def lattices(self) -> bool:
        return self.sources == ("lattices",)

    @property
    def terms(self) -> list[Term]:
        return read_terms(CORPORA / self.corpus / "terms.kwlist.xml")

    @property
    def ecf(self) -> Path:
        return CORPORA / self.corpus / "task.ecf.xml"

    @property
    def reference(self) -> Reference:
        return _reference(self.corpus)

    def archive(self) -> Path:
        path = CACHE / "tasks" / f"{self.corpus}-{'+'.join(self.sources)}.stdq"
        if path.exists():
            return path
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        for source in self.sources:
            folder = CORPORA / self.corpus / source
            files = folder if folder.is_dir() else folder.with_name(f"{source}.ctm.gz")
            media = ["--media", folder.with_name("audio")] if folder.with_name("audio").is_dir() else []
            command = [
                "-m",
                "stdq",
                "index",
                partial,
                files,
                "--language",
                self.language,
                "--source",
                source,
                *media,
            ]
            subprocess.run([sys.executable, *map(str, command)], check=True, capture_output=True)
        return partial.replace(path)


def cached(name: str, code: Iterable[str], compute: Callable[[], object]) -> bytes:
    """The pickled result of a slow step, kept for as long as the named parts of stdq stay the same."""
    paths = (ROOT / "stdq" / part for part in code)
    files = sorted(
        file for path in paths for file in (path, *path.rglob("*")) if file.suffix in (".py", ".toml")
    )
    text = "".join(ast.dump(ast.parse(f.read_bytes())) if f.suffix == ".py" else f.read_text() for f in files)
    path = CACHE / "results" / f"{name.replace(':', '')} {hashlib.sha256(text.encode()).hexdigest()[:12]}"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(compute()))
    return path.read_bytes()


@cache
def _reference(corpus: str) -> Reference:
    return Reference.read(CORPORA / corpus / "task.ecf.xml", CORPORA / corpus / "reference.rttm.gz")


_EARNINGS = "rev-kaldi", "amazon", "google", "speechmatics"
_PARLIAMENT = "whisper-base", "whisper-large", "mms"
TASKS = [
    *(Task("earnings", "en", (source,)) for source in (*_EARNINGS, "librispeech-kaldi")),
    Task("earnings", "en", _EARNINGS),
    *(
        Task(f"parliament-{language}", language, sources)
        for language in ("de", "nl", "fi")
        for sources in (*zip(_PARLIAMENT), _PARLIAMENT)
    ),
    Task("audiobooks", "en", ("best-path",)),
    Task("audiobooks", "en", ("lattices",)),
]
