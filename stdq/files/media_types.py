"""The media type of a file's name. `mimetypes` would ask the machine, where any program may change it."""

from pathlib import PurePath

_EXTENSIONS = {
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": ".xlsx",
    "application/zip": ".zip",
    "audio/aac": ".aac",
    "audio/amr": ".amr",
    "audio/basic": ".au",
    "audio/flac": ".flac",
    "audio/mp4": ".m4a .m4b",
    "audio/mpeg": ".mp2 .mp3",
    "audio/ogg": ".oga .ogg .opus",
    "audio/x-aiff": ".aif .aiff",
    "audio/x-caf": ".caf",
    "audio/x-matroska": ".mka",
    "audio/x-ms-wma": ".wma",
    "audio/x-nist": ".sph",
    "audio/x-wav": ".wav",
    "image/svg+xml": ".svg",
    "text/css": ".css",
    "text/csv": ".csv",
    "text/javascript": ".js",
    "video/3gpp": ".3gp",
    "video/mp2t": ".mts .ts",
    "video/mp4": ".m4v .mp4",
    "video/mpeg": ".mpeg .mpg",
    "video/ogg": ".ogv",
    "video/quicktime": ".mov",
    "video/webm": ".webm",
    "video/x-flv": ".flv",
    "video/x-matroska": ".mkv",
    "video/x-ms-wmv": ".wmv",
    "video/x-msvideo": ".avi",
}
_TYPES = {extension: kind for kind, own in _EXTENSIONS.items() for extension in own.split()}
MEDIA_EXTENSIONS = frozenset(one for one, kind in _TYPES.items() if kind.startswith(("audio", "video")))


def media_type(name: str | PurePath, otherwise: str = "application/octet-stream") -> str:
    return _TYPES.get(PurePath(name).suffix.lower(), otherwise)
