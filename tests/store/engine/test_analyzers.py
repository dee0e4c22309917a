"""The engine's analyzers make the tokens that searches use, and make the same ones as Python."""

import json
from dataclasses import replace

import pytest

import stdq
from stdq.language.language import Language
from stdq.passages.packing import pack
from tests.store.engine.fixtures import client
from tests.store.engine.proxy import proxy
from tests.store.test_questions import Scan
from tests.support import transcript

TALK = transcript("die daten:0.6|taten:0.4 bank der pfilmpörderunk und eine weltbank mit adjazens liste")
FILLER = transcript("ja " * 4000, "filler")  # `auto` would look at a smaller archive whole
# What a search asks, the field that answers, and a search that finds its hit in no other way
USES = [
    ('"phones"', "phones", "Undeinewelt", {}),
    ('"syllables"', "syllables", "Taten bank", {"method": "syllables"}),
    ('"parts"', "parts", "Welt", {"method": "exact", "within": True}),
    ('"span_near"', "slots", "taten bank", {"method": "exact"}),
    ('"fuzzy"', "word", "Adjazenzliste", {"method": "split"}),
]


@pytest.mark.parametrize(("clause", "field", "term", "options"), USES, ids=[use[1] for use in USES])
def test_a_search_uses_the_field_and_fails_without_it(analyzing_archive, clause, field, term, options):
    def emptied(request):
        """The index is made with a field that keeps nothing of what it is given."""
        if b'"analysis"' in request.body:
            body = json.loads(request.body)
            if field in (fields := body["mappings"]["properties"]):
                fields[field] = {"type": "keyword", "ignore_above": 0}
            request = replace(request, body=json.dumps(body).encode())
        return request.forward()

    with stdq.open(analyzing_archive, language="de", hypotheses=False) as archive:
        archive.add([TALK, FILLER])
        assert archive.search(term, all=True, **options)
        assert clause in archive.show_query([term], **options)
    with (
        proxy(f"{analyzing_archive}-emptied", emptied) as url,
        stdq.open(url, language="de", hypotheses=False) as archive,
    ):
        archive.add([TALK, FILLER])
        assert archive.search(term, all=True, **options) == []


def test_python_does_not_send_what_the_engine_makes(analyzing_archive):
    sent = []

    def watch(request):
        sent.extend(map(json.loads, request.body.splitlines()[1::2]) if request.writes_to("passages") else ())
        return request.forward()

    with proxy(analyzing_archive, watch) as url, stdq.open(url, hypotheses=False) as archive:
        archive.add(TALK)
    assert {token[0] for passage in sent for token in passage["tokens"].split()} - {"s"} == {"l"}


def test_each_script_is_filed_under_the_same_tokens_as_in_a_file(engine_archive):
    texts = {
        "en": "the $3.5 million Q3 e-mail|female:0.3 at&t /k_ae_t/ strengths " + "a" * 80 + " " + "bcd" * 20,
        "fi": "hyvää yötä suomi|tuomi:0.4 äänioikeus",
        "ru": "ещё Москва взгляд iPhone",
        "ja": "今日は学校でコンピューター 々 を使う",
        "zh": "图书馆 𠀀 银行 abc",
        "th": "สวัสดีครับ",
        "ar": "والكتاب ٣ بغداد",
    }
    batch = [pack(transcript(text, code), Language(code)) for code, text in texts.items()]
    with stdq.open(engine_archive, hypotheses=False) as archive:
        archive._state.write(batch)
        assert archive._state.store.counts(Scan(batch).counts) == Scan(batch).counts


def test_only_a_missing_module_drops_the_analyzers(engine_url, analyzing_archive):
    def refusing(reason):
        error = json.dumps({"error": {"type": "illegal_argument_exception", "reason": reason}}).encode()
        return lambda request: (400, error) if b'"analysis"' in request.body else request.forward()

    def add(reason):
        with proxy(analyzing_archive, refusing(reason)) as url, stdq.open(url, language="de") as archive:
            archive.add(TALK)

    with pytest.raises(stdq.StdqError, match="too many shards"):
        add("too many shards")
    with pytest.warns(UserWarning, match="analysis-common"):
        add("Unknown tokenizer type [pattern]")
    with stdq.open(analyzing_archive) as archive, client(engine_url) as node:
        assert all(archive.search(term, all=True, **options) for _, _, term, options in USES)
        assert "phones" not in str(node.indices.get_mapping(index=archive.name.rpartition("/")[2] + "-*"))
