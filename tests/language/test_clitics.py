import pytest

import stdq
from stdq.language.language import Language
from stdq.language.text.normalise import normalise
from tests.support import transcript


def bare(code, word, host):
    return Language(code).without_clitics([normalise(word, code)], {normalise(host, code)})


@pytest.mark.parametrize(
    ("code", "word", "host"),
    [
        ("fr", "qu’Anne", "Anne"),
        ("fr", "jusqu'ici", "ici"),
        ("it", "dell'università", "università"),
        ("ca", "d'història", "història"),
        ("ca", "porta'l", "porta"),
        ("tr", "Ankara'dakiler", "Ankara"),
        ("tr", "1990'da", "1990"),
        ("ko", "학교에서는", "학교"),
        ("ko", "학생들이", "학생"),
        ("ko", "서울입니다", "서울"),
        ("ko", "AI를", "AI"),
        ("ar", "وبالمدرسة", "مدرسة"),
        ("ar", "للحكومة", "الحكومة"),
        ("ar", "لمحمد", "محمد"),
        ("he", "ובירושלים", "ירושלים"),
        ("he", "הממשלה", "ממשלה"),
    ],
)
@pytest.mark.slow
def test_word_is_its_host_with_a_clitic(code, word, host):
    assert bare(code, word, host) == [normalise(host, code)]


@pytest.mark.parametrize(
    ("code", "word", "part"),
    [
        ("fr", "aujourd'hui", "hui"),
        ("en", "o'clock", "clock"),
        ("ko", "고양이가", "고양"),
        ("ko", "사과", "사"),
        ("ar", "كتاب", "تاب"),
        ("he", "מספר", "ספר"),
    ],
)
def test_letters_of_a_word_itself_are_no_clitic(code, word, part):
    assert bare(code, word, part) == [normalise(word, code)]


@pytest.mark.parametrize(
    ("code", "text", "term", "heard"),
    [
        ("fr", "on parle de l'usine:0.6|cuisine:0.4 demain", "usine", "l'usine"),
        ("it", "la storia dell'arte moderna", "arte moderna", "dell'arte moderna"),
        ("ko", "우리는 회사에서부터 걸었다", "회사", "회사에서부터"),
        ("ar", "ذهبنا للمدرسة الكبيرة أمس", "مدرسة كبيرة", "للمدرسة الكبيرة"),
    ],
)
def test_default_search_finds_the_bare_word(location, code, text, term, heard):
    with stdq.open(location, language=code) as archive:
        archive.add(transcript(text))
        assert [hit.heard for hit in archive.search(term)] == [heard]
        assert archive.search(term, method="exact") == []


def test_every_place_is_found_however_many_passages_sound_like_the_term(tmp_path):
    filler = " ".join(["os"] * 40)
    with stdq.open(tmp_path / "talks.stdq", language="fr") as archive:
        archive.add(transcript(f"l'or {filler} " * 15 + "hors dort " * 6000))
        assert sum(hit.heard == "l'or" for hit in archive.search("or")) == 15
