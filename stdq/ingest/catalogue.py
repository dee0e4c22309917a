"""The input formats, and what a file's name says. Each format is the module of its name in `formats/`."""

from pathlib import Path
from typing import Literal, NamedTuple

from stdq.files.media_types import MEDIA_EXTENSIONS
from stdq.files.opening import FilePath
from stdq.ingest.subtitle_names import without_language


class Format(NamedTuple):
    told_by: Literal["text", "json", "file"]  # what its `recognises` gets: the start, the parsed JSON, or all
    # Subtitles are made to be shown with a video, and their file's name can state their language.
    # They and documents mostly time cues, so a recogniser's own file with the same words is the better one.
    kind: Literal["words", "subtitles", "document"] = "words"
    own: str = ""  # extensions that alone make a file this format's, however broken it is
    shared: str = ""  # extensions that other files have too


# They are tried in this order.
FORMATS = {
    "jsonl": Format("text", shared=".jsonl"),
    "slf": Format("text", own=".slf .htk"),
    "vtt": Format("text", "subtitles", own=".vtt"),
    "srt": Format("text", "subtitles", own=".srt"),
    "scc": Format("text", "subtitles", own=".scc"),
    "ebu-stl": Format("text", "subtitles", shared=".stl"),
    "chat": Format("text", "document", own=".cha"),
    "textgrid": Format("text", own=".textgrid"),
    "julius": Format("text"),
    "srilm": Format("text", own=".mesh .wcn"),
    "kaldi-sausage": Format("text", own=".sau"),
    "kaldi-lattice": Format("text", own=".lat .lats"),
    "ctm": Format("text", own=".ctm"),
    "stm": Format("text", "document", own=".stm"),
    "sbv": Format("text", "subtitles", own=".sbv"),
    "ass": Format("text", "subtitles", own=".ass .ssa"),
    "ttml": Format("text", "subtitles", own=".ttml .dfxp .itt", shared=".xml"),
    "elan": Format("text", "document", own=".eaf", shared=".xml"),
    "transcriber": Format("text", "document", own=".trs", shared=".xml"),
    "ohms": Format("text", "document", shared=".xml"),
    "timedtext": Format("text", "subtitles", own=".srv1 .srv2 .srv3", shared=".xml"),
    "sami": Format("text", "subtitles", own=".smi .sami"),
    "podcast-html": Format("text", "document", shared=".htm .html"),
    "html": Format("text", "document", shared=".htm .html"),
    "sheet": Format("text", "document", shared=".csv .tsv .xlsx"),
    "text": Format("text", "document", shared=".lrc .md"),
    "elevenlabs": Format("json"),
    "whisper": Format("json"),
    "whisper-cpp": Format("json"),
    "assemblyai": Format("json"),
    "aws": Format("json"),
    "azure": Format("json"),
    "deepgram": Format("json"),
    "google": Format("json"),
    "revai": Format("json"),
    "speechmatics": Format("json"),
    "vosk": Format("json"),
    "watson": Format("json"),
    "gladia": Format("json"),
    "json3": Format("json", "subtitles", shared=".json3"),
    "podcast-json": Format("json", "document"),
    "words": Format("json"),
    "docx": Format("file", "document", shared=".docx"),
    "video": Format("file", "subtitles"),
}
WITH_TRACKS = frozenset({".m4v", ".mka", ".mkv", ".mov", ".mp4", ".webm"})  # can hold subtitles


def _extensions(*kinds: str) -> set[str]:
    return {one for own in FORMATS.values() if own.kind in kinds for one in f"{own.own} {own.shared}".split()}


_BY_OWN_EXTENSION = {ending: name for name, one in FORMATS.items() for ending in one.own.split()}
_SUBTITLES = _extensions("subtitles")
_LAST = _extensions("subtitles", "document")  # are cut from a name only as its last extension
_PILED = MEDIA_EXTENSIONS | _extensions("words") | {".gz", ".json", ".srt", ".txt", ".vtt", ".words"}


def times_cues(format: str | None) -> bool:
    """Whether it seldom times each word. YouTube's own subtitles do."""
    return format in FORMATS and FORMATS[format].kind != "words" and format != "json3"


def extension(path: FilePath) -> str:
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def by_extension(path: FilePath) -> str | None:
    return _BY_OWN_EXTENSION.get(extension(path))


def is_subtitle_file(path: FilePath) -> bool:
    """By its name alone."""
    return extension(path) in _SUBTITLES | WITH_TRACKS


def recording_name(path: FilePath) -> str:
    """The file's name without its known extensions: `talk.v2` for `talk.v2.wav.srt.gz`."""
    name, known = Path(Path(path).name.encode(errors="replace").decode()), _PILED | _LAST
    while (last := name.suffix.lower()) in known and name.stem.strip("."):
        stem = without_language(name.stem) if last in _SUBTITLES else name.stem
        name = Path(stem if stem.strip(".") else name.stem)
        known = known if last == ".gz" else _PILED
    return name.name
