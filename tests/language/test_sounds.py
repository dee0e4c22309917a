import pickle
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from stdq.errors import StdqError, UsageError
from stdq.language.language import Language
from stdq.language.readings import capitals
from stdq.language.sounds import phones
from stdq.language.sounds.dictionary import read_lexicon
from stdq.language.sounds.phones import PHONES, classes, phone_cost
from stdq.language.text import normalise
from training import pronouncer

RULED = ("en", "de", "nl", "fi")
LANGUAGES = {code: Language(code) for code in (*RULED, "fr", "ja", "xx")}


@pytest.mark.parametrize("name", ["de", "de-DE", "de_AT", "German", "deu"])
def test_language_is_known_by_code_or_name(name):
    assert Language(name).code == "de"


@pytest.mark.parametrize("name", ["", "klingonish", "../de", "d"])
def test_nonsense_is_no_language(name):
    with pytest.raises(UsageError, match="is not a language"):
        Language(name)


def test_unknown_pronouncer_is_refused():
    with pytest.raises(UsageError, match="rules or espeak"):
        Language("en", "festival")


def test_language_survives_pickling_with_its_lexicon():
    assert pickle.loads(pickle.dumps(Language("en", lexicon={"sean": "Son"}))).sounds("sean") == "Son"


@pytest.mark.parametrize(
    ("code", "one", "other"),
    [
        ("en", "olsen", "olson"),
        ("en", "knight", "nite"),
        ("en", "phillips", "fillips"),
        ("en", "2", "too"),
        ("de", "meier", "mayer"),
        ("de", "stadt", "statt"),
        ("de", "photo", "foto"),
        ("nl", "lijden", "leiden"),
        ("nl", "lach", "lag"),
        ("fi", "tuuli", "tulli"),
        ("fr", "élève", "eleve"),
        ("ja", "カ", "か"),
    ],
)
def test_two_spellings_of_one_sound_are_equal(code, one, other):
    assert LANGUAGES[code].sounds(one) == LANGUAGES[code].sounds(other)


@pytest.mark.parametrize(
    ("code", "text"),
    [("de", "adjazenz liste"), ("de", "haupt stadt"), ("nl", "staats veiligheid"), ("fi", "rauta tie")],
)
def test_compound_sounds_like_its_parts(code, text):
    sounds = LANGUAGES[code].sounds
    assert sounds(text.replace(" ", "")) == "".join(map(sounds, text.split()))


def test_letters_and_units_are_said_as_such():
    sounds = LANGUAGES["en"].sounds
    assert sounds("cvs") == sounds("c") + sounds("v") + sounds("s") == "sivies"
    assert sounds("/k_ae_t/") == sounds("cat") == "kAt"


@given(
    st.sampled_from(RULED), st.text("abcdefghijklmnopqrstuvwxyzäöüéëïå'0123456789", min_size=1, max_size=14)
)
def test_latin_words_sound_in_the_one_alphabet(code, written):
    if word := normalise.normalise(written):
        assert set(LANGUAGES[code].sounds(word)) <= set(PHONES)


@given(st.sampled_from(list(LANGUAGES)), st.text(max_size=20) | st.text("0159.,:$%&'ast٣", max_size=20))
def test_any_word_has_sounds_that_its_syllables_make_up(code, text):
    language, words = LANGUAGES[code], normalise.words(text)
    for word in words:
        sounds = language.sounds(word)
        assert sounds.split() == [sounds]
        assert "".join(language.syllables(word)) == sounds
        assert len(classes(sounds)) == len(sounds)
        assert language.spell(word) and language.zipf(word) >= 0
    assert tuple(words) not in language.readings(words)


def test_syllables_keep_usual_onsets_together():
    assert LANGUAGES["de"].syllables("programmierung") == ("pro", "gra", "mi", "ruN")


def test_phone_costs_are_symmetric_and_follow_articulation():
    for a, b in product(PHONES, repeat=2):
        assert phone_cost(a, b) == phone_cost(b, a) <= 1
        assert (phone_cost(a, b) == 0) == (a == b)
    assert phone_cost("p", "b") < phone_cost("p", "s") < phone_cost("p", "a")


def error_rate(pairs):
    edits = sum(Levenshtein.distance(one, other) for one, other in pairs)
    return edits / sum(len(other) for _, other in pairs)


def test_english_agrees_with_the_words_of_a_dictionary_that_it_never_learnt():
    unseen = [entry for entry in pronouncer.dictionary().items() if pronouncer.is_held_out(entry[0])]
    assert error_rate([(LANGUAGES["en"].sounds(word), phones.single(said)) for word, said in unseen]) < 0.085


@pytest.mark.parametrize("parts", ["page join", "time lock", "name space", "code base", "b t c pay"])
def test_english_jargon_sounds_like_its_parts(parts):
    english = LANGUAGES["en"]
    assert english.sounds(parts.replace(" ", "")) == phones.single(english.pronounce(parts.split()))


@pytest.mark.parametrize(
    ("written", "said"),
    [("PyPI", "py p i"), ("AddrMan", "addr man"), ("HTTPServer", "h t t p server"), ("CHECKSIG", "checksig")],
)
def test_capitals_cut_a_word(written, said):
    assert capitals.spoken(written, "en") == tuple(said.split())


def test_only_a_rare_word_has_a_second_reading():
    english = LANGUAGES["en"]
    assert english.second_sounds("jarek") == "jarek" != english.sounds("jarek")
    assert english.second_sounds("jacket") == english.sounds("jacket")


def test_espeak_speaks_the_same_alphabet_in_each_language_in_turn():
    german, english = Language("de", "espeak"), Language("en", "espeak")
    assert german.sounds("schule") == "Sul@"
    assert english.sounds("sean") == "Son"
    assert german.sounds("computer").startswith("kompju")  # with no "(en)" from its switch of language
    assert german.pronouncer_version != LANGUAGES["de"].pronouncer_version


def test_espeak_names_a_language_that_it_lacks():
    with pytest.raises(UsageError, match='no voice for "xx"'):
        Language("xx", "espeak").sounds("word")


@pytest.mark.parametrize(
    "text",
    [
        ";;; CMUdict\nSEAN  SH AO1 N\nSEAN(2)  S IY1 N\nCHAI  CH AY1 # a comment\n",
        "<unk> 1.0 SPN\nsean 1.0 sh ao n\nchai 0.5 ch ay\n",
        "sean\tˈʃɔːn\nchai\tt͡ʃ aɪ\n",
        "sean S O: n\nchai tS aI\n",
    ],
    ids=["cmu", "kaldi", "ipa", "sampa"],
)
def test_lexicon_overrides_the_rules(tmp_path, text):
    (tmp_path / "lexicon.txt").write_text(text, "utf-8")
    lexicon = read_lexicon(tmp_path / "lexicon.txt")
    assert lexicon == {"sean": "Son", "chai": "CI"}
    assert Language("en", lexicon=lexicon).sounds("sean") == "Son"


def test_lexicon_error_names_the_line(tmp_path):
    (tmp_path / "lexicon.txt").write_text("cat k ae t\ndog\n")
    with pytest.raises(StdqError, match=r'lexicon.txt:2: "dog" has no phones'):
        read_lexicon(tmp_path / "lexicon.txt")
