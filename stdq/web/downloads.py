"""Hits as a file that the browser saves."""

import codecs
import shutil
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Response, send_file

from stdq import Archive, Hit
from stdq.errors import UsageError, choice
from stdq.files.media_types import media_type
from stdq.files.saving import safe_name
from stdq.web import visitors

FORMATS = "csv", "xlsx", "clips", "wav", "edl", "eaf"
VISITORS_FORMATS = "csv", "xlsx"
MOST_CLIPS = 500  # a request must not decode for hours


def download(archive: Archive, hits: Sequence[Hit], format: str) -> Response:
    if choice("format", format, FORMATS) in ("clips", "wav") and len(hits) > MOST_CLIPS:
        raise UsageError(f"The page cuts the audio of up to {MOST_CLIPS} hits. Choose some, or use --clips.")
    if format not in VISITORS_FORMATS:  # the others take long, or name the media's files
        visitors.only_for_the_owner()
    if not hits:
        raise UsageError("There is no hit to download.")
    with TemporaryDirectory() as folder:
        path = Path(folder, f"hits.{format}")
        if not (written := archive.export(map(visitors.slim, hits), path, format=format)):
            raise UsageError("These hits have no audio on the server. Start stdq serve with --media FOLDER.")
        if format == "clips":
            path = Path(shutil.make_archive(f"{folder}/hits", "zip", path))
        if format == "csv":  # without the byte order mark, Excel misreads every letter beyond ASCII
            path.write_bytes(codecs.BOM_UTF8 + path.read_bytes())
        name = safe_name(hits[0].term) + path.suffix
        content = BytesIO(path.read_bytes())  # Windows cannot delete the folder while a file in it is open
    response = send_file(content, media_type(name), as_attachment=True, download_name=name)
    response.headers["Stdq-Left-Out"] = len(hits) - written
    return response
