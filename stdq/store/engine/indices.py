"""An archive's indices: their names, how they are made from `stdq/mappings/`, and whose they are."""

import json
import re
import warnings
from collections.abc import Collection
from functools import cache
from importlib.resources import files
from itertools import islice

from stdq.errors import StdqError
from stdq.language.sounds.phones import PHONES, VOWELS
from stdq.language.words.frequencies import frequencies
from stdq.store.base import FORMAT_VERSION, EngineOptions, check_format
from stdq.store.engine.connection import Connection, Json
from stdq.store.engine.faults import Refused

PARTS = "transcripts", "passages", "words", "hypotheses", "hits"
DICTIONARY_WORDS = 10_000  # for the decompounder; they live in the cluster's state
_DICTIONARY_ZIPF = 3.0  # there are enough words that are at least this common
_PLACEHOLDERS = {"VOWEL": f"[{VOWELS}]", "CONSONANT": f"[{PHONES.removeprefix(VOWELS)}]"}
_UNKNOWN_ANALYSIS = re.compile(r"Unknown (tokenizer|filter|char_filter) type")


class Indices:
    def __init__(self, connection: Connection, name: str) -> None:
        self.connection, self.name = connection, name
        self.url = f"{connection.address}/{name}"
        self.transcripts, self.passages, self.words, self.hypotheses, self.hits = (
            f"{name}-{part}" for part in PARTS
        )

    def existing(self) -> dict[str, Json]:
        """The mapping of each part that exists. A namesake that stdq did not make is an error."""
        return {part: mapping for part in PARTS if (mapping := self.mapping(part))}

    def mapping(self, part: str) -> Json | None:
        """Each name is asked for by itself, as the answer for an alias bears the name of its index."""
        index = f"{self.name}-{part}"
        try:
            found = self.connection.request("GET", f"/{index}/_mapping")
        except Refused as refused:
            if refused.kind != "index_not_found_exception":
                raise
            return None
        if not all(isinstance(about, dict) and "mappings" in about for about in found.values()):
            raise StdqError(f"{self.connection.address} is not OpenSearch or Elasticsearch. Check the URL.")
        if len(found) > 1:
            raise StdqError(f"The alias {index} stands for {' and '.join(sorted(found))}. Point it at one.")
        for about in found.values():
            if not isinstance(version := about["mappings"].get("_meta", {}).get("stdq"), int):
                raise StdqError(
                    f"{self.url} is not a stdq archive: the index {index} belongs to something else, "
                    "and was left untouched. Name another archive."
                )
            check_format(self.url, version)
            return about["mappings"]
        return None

    def make(self, part: str, options: EngineOptions, dictionary: Collection[str] = ()) -> None:
        """Make one index, unless another writer has just done so. A write or refresh waits for it."""
        body = template(part, dictionary)
        settings = body["settings"]
        body["mappings"]["_meta"] = {"stdq": FORMAT_VERSION, "analyzed": "analysis" in settings}
        if options.shards and part in ("passages", "hypotheses"):
            settings["number_of_shards"] = options.shards
        if options.replicas is not None:
            settings |= {"number_of_replicas": options.replicas, "auto_expand_replicas": "false"}
        try:
            self._put(part, body)
        except Refused as refused:
            if not _UNKNOWN_ANALYSIS.search(str(refused)):
                raise
            self._put(part, _without_analyzers(body))
            if part == "passages":
                warnings.warn(
                    f"{self.connection.address} lacks the module analysis-common, so {self.name} has no "
                    "analyzers. stdq makes their tokens itself, and finds the same hits."
                )

    def upgrade(self) -> None:
        """Give the indices the current format's mark and new fields. Analyzers cannot be changed."""
        for part, mapping in self.existing().items():
            body = _without_analyzers(template(part))["mappings"]
            fields = {name: f for name, f in body["properties"].items() if name not in mapping["properties"]}
            body = {name: value for name, value in body.items() if name != "_source"}
            body |= {"_meta": mapping["_meta"] | {"stdq": FORMAT_VERSION}, "properties": fields}
            self.connection.request("PUT", f"/{self.name}-{part}/_mapping", body)

    def _put(self, part: str, body: Json) -> None:
        try:
            self.connection.request("PUT", f"/{self.name}-{part}", body, {"wait_for_active_shards": 0})
        except Refused as refused:
            if refused.kind != "resource_already_exists_exception":
                raise


def template(name: str, dictionary: Collection[str] = ()) -> Json:
    """A file of `stdq/mappings/`, with the phones and the decompounder's words filled in."""
    text = files("stdq").joinpath("mappings", f"{name}.json").read_text(encoding="utf-8")
    body = json.loads(re.sub("|".join(_PLACEHOLDERS), lambda found: _PLACEHOLDERS[found[0]], text))
    if decompounder := body.get("settings", {}).get("analysis", {}).get("filter", {}).get("compound_parts"):
        decompounder["word_list"] += dictionary
    return body


@cache
def common_words(language: str) -> list[str]:
    """Those that are long enough to be a part of a compound."""
    known = frequencies(language) if language else None
    words = known.commonest(_DICTIONARY_ZIPF) if known else ()
    fitting = (word for word in words if 4 <= len(word) <= 15 and word.isalpha())
    return list(islice(fitting, DICTIONARY_WORDS))


def _without_analyzers(body: Json) -> Json:
    analyzers = body["settings"].pop("analysis", {}).get("analyzer", {})
    mappings = body["mappings"]
    mappings["_meta"] = {"stdq": FORMAT_VERSION, "analyzed": False}
    mappings["properties"] = {
        name: {key: value for key, value in field.items() if key not in ("fields", "copy_to")}
        for name, field in mappings["properties"].items()
        if field.get("analyzer") not in analyzers
    }
    return body
