"""Coverage-guided fuzzing of one format's reader. It needs `pip install atheris`.

    python -m tests.ingest.fuzz FORMAT [SECONDS]

An input may be read or refused with stdq's own error. Anything else stops the run, and libFuzzer saves the
input as crash-* or timeout-*. Add what it finds to FOUND in test_bad_input.py.
"""

import gzip
import shutil
import sys
import warnings
import zipfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris

with atheris.instrument_imports(include=["stdq", "pysubs2"]):
    import stdq
    from stdq.ingest import catalogue, reading
    from stdq.language.language import Language
    from stdq.passages.packing import pack

    for name in catalogue.FORMATS:
        import_module(f"stdq.ingest.formats.{name.replace('-', '_')}")
    import_module("pysubs2")

from tests.ingest.samples import BY_FORMAT, FIXTURES, subtitles, word_file
from tests.ingest.test_bad_input import BROKEN
from tests.ingest.test_cues import LABELLED
from tests.ingest.test_layouts import TYPED

KALDI = {"kaldi-lattice": ["lat.1.gz", "plain.gz"], "kaldi-sausage": ["1.sau"]}


def seeds(format):
    """The format's fixture, and the tests' other inputs of its kind."""
    fixture = BY_FORMAT[format]
    found = [fixture.read_bytes(), *(content for name, content, _ in BROKEN if name.endswith(fixture.suffix))]
    if format in KALDI:
        files = ((FIXTURES / "kaldi-binary" / name).read_bytes() for name in KALDI[format])
        return [gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data for data in files]
    if format == "docx":
        found.append(zipfile.ZipFile(fixture).read("word/document.xml").partition(b"<w:body>")[2][:-22])
    if format == "text":
        found += TYPED.values()
    if format in ("srt", "vtt"):
        found += [subtitles(*texts) for texts, _ in LABELLED.values()]
    return [seed.encode() if isinstance(seed, str) else seed for seed in found if len(seed) < 5000]


def main(format, seconds="120"):
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    language = Language("en")
    with TemporaryDirectory() as folder:
        corpus, path = Path(folder, "corpus"), Path(folder, BY_FORMAT[format].name)
        corpus.mkdir()
        for at, seed in enumerate(seeds(format)):
            (corpus / str(at)).write_bytes(seed)
        if format in KALDI:
            for companions in "kaldi-lattice", "kaldi-binary":
                shutil.copytree(FIXTURES / companions, folder, dirs_exist_ok=True)

        def attempt(data):
            # A zip archive's checksum would stop nearly every change to the XML in it.
            is_body = format == "docx" and not data.startswith(b"PK")
            path.write_bytes(word_file(data.decode(errors="replace")) if is_body else data)
            if len(data) % 4 == 0:
                reading.detect(path) or reading.looks_like_transcript(path)
            with suppress(stdq.StdqError):
                for transcript in stdq.read(path, format=format):
                    pack(transcript, language)

        atheris.Setup([sys.argv[0], str(corpus), f"-max_total_time={seconds}", "-timeout=10"], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
