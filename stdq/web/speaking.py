"""The page's route for a term that is said into the microphone."""

from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Blueprint, abort, jsonify, request
from werkzeug import Response

from stdq.errors import StdqError, UsageError
from stdq.language.text.normalise import words
from stdq.web.reader import Reader
from stdq.web.site import Site

NAME = "speaking"
CLIP_BYTES = 500_000
HITS, GUESSES = 200, 5
_NEEDED = "av", "dtaidistance", "faster_whisper", "pocketsphinx"


def can_hear(site: Site) -> bool:
    """A public site cannot: a recogniser takes more time and memory than a request may have there."""
    return not site.public and all(map(find_spec, _NEEDED))


def routes(reader: Reader, site: Site) -> Blueprint:
    page = Blueprint(NAME, __name__)

    @page.post("/spoken")
    def spoken() -> Response:
        """The wordings of the clip's best hits. The page searches for the first, and offers the others."""
        if site.public:
            abort(403, "A public site takes no spoken terms.")
        if not request.mimetype.startswith("audio/"):  # another site's page cannot send that type
            abort(415, "Send the clip as audio.")
        with TemporaryDirectory() as folder, reader.archive() as archive:
            (clip := Path(folder, "clip")).write_bytes(request.get_data())
            try:
                hits = archive.search_spoken(clip, all=True, limit=HITS)
            except StdqError as error:
                if (cause := str(error).removeprefix(f"{clip}: ")) == str(error):
                    raise
                raise UsageError(f"The clip cannot be searched for: {cause}") from error
        texts: dict[tuple[str, ...], str] = {}
        for text in ((hit.corrected or hit.heard).strip(' .,;:!?"“”') for hit in hits):
            texts.setdefault(tuple(words(text)), text)
        return jsonify(terms=list(texts.values())[:GUESSES])

    return page
