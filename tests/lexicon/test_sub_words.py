import math
from contextlib import suppress
from itertools import product
from pathlib import Path

import pocketsphinx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stdq
from benchmarks.lexicon_decode import DICTIONARY, lattice
from stdq.audio import media
from stdq.errors import StdqError, UsageError
from stdq.evaluation.nist import read_rttm
from stdq.lexicon.arpa import read_arpa, write_arpa
from stdq.lexicon.dictionary import Dictionary
from stdq.lexicon.graphones import Pronouncer
from stdq.lexicon.hybrid import Weights, read_model, write_hybrid
from stdq.lexicon.multigrams import train_multigrams
from tests.support import run, shared, transcript

STEMS = {"cat": "K AE T", "ship": "SH IH P", "box": "B AA K S", "tab": "T AE B", "pit": "P IH T"}
ENDINGS = {"": "", "ing": " IH NG", "ish": " IH SH", "like": " L AY K", "top": " T AA P"}
WORDS = "".join(
    f"{stem}{ending} {STEMS[stem]}{ENDINGS[ending]}\n" for stem, ending in product(STEMS, ENDINGS)
)
MODEL = """\\data\\
ngram 1=4
ngram 2=1

\\1-grams:
-99 <s> -0.3
-0.5 </s>
-0.4 cat -0.2
-2 <unk> -0.1

\\2-grams:
-0.1 <s> cat

\\end\\
"""
NEUTRAL = Weights(1, 0, 0)


def grams(model):
    return {" ".join(gram.words): gram for gram in model.grams}


def inputs(folder, model=MODEL, words=WORDS):
    paths = [folder / name for name in ("words.lm", "words.dict", "multigrams.lm")]
    paths[0].write_text(model)
    paths[1].write_text(words)
    with paths[2].open("w") as file:
        write_arpa(train_multigrams(Dictionary(paths[1])), file)
    return paths


def test_recurring_runs_become_units_and_every_phone_stays(tmp_path):
    units = {name for name in grams(read_arpa(inputs(tmp_path)[2])) if " " not in name}
    assert units >= {"/k_ae_t/", "/b_aa_k_s/", "/l_ay_k/", "/ng/", "/k/"}
    assert "/k_ae_t_ih_ng/" not in units
    assert "/ae_t/" not in units  # frequent at first, but Viterbi never uses it


def test_the_multigram_model_is_a_distribution(tmp_path):
    model = grams(read_arpa(inputs(tmp_path)[2]))
    units = [name for name in model if " " not in name]
    for history in "<s>", "/k_ae_t/", "/ng/":
        backed_off = {unit: model[history].backoff + model[unit].logprob for unit in units}
        logprobs = (
            model[f"{history} {u}"].logprob if f"{history} {u}" in model else backed_off[u] for u in units
        )
        assert sum(10**logprob for logprob in logprobs) == pytest.approx(1, abs=0.001)


def test_the_three_weights_price_entering_and_staying(tmp_path):
    paths = inputs(tmp_path)
    units = grams(read_arpa(paths[2]))
    model, _ = write_hybrid(*paths, tmp_path / "hybrid", Weights(0.5, math.log(10), 2 * math.log(10)))
    hybrid = grams(read_arpa(model))
    assert hybrid["/k_ae_t/"].logprob == pytest.approx(
        -2 - 2 + units["<s> /k_ae_t/"].logprob / 2 - 1, abs=1e-3
    )
    step = "/k_ae_t/ /l_ay_k/"
    assert hybrid[step].logprob == pytest.approx(units[step].logprob / 2 - 1, abs=1e-3)
    assert hybrid["/l_ay_k/"].backoff == pytest.approx(units["/l_ay_k/ </s>"].logprob / 2 - 0.1, abs=1e-3)
    assert hybrid.items() > grams(read_arpa(paths[0])).items()


def test_the_hybrid_dictionary_keeps_kaldis_layout(tmp_path):
    words = "".join(line.replace(" ", " 0.5 ", 1) for line in WORDS.splitlines(keepends=True))
    _, dictionary = write_hybrid(*inputs(tmp_path, words=words), tmp_path / "hybrid", NEUTRAL)
    assert dictionary.read_text().startswith(words)
    assert "\n/k_ae_t/ 1.0 K AE T\n" in dictionary.read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "", "not an ARPA model"),
        ("-0.1 <s> cat", "x <s> cat", "words.lm:12: this is not a 2-gram"),
        ("2=1", "2=2", "promises 2 2-grams, but there are 1"),
        ("\\end\\", "", "cut off"),
        ("-0.4 cat", "-0.4 /k/", "holds sub-words already"),
    ],
)
def test_a_bad_model_is_refused_and_nothing_is_written(tmp_path, old, new, message):
    with pytest.raises(StdqError, match=message):
        write_hybrid(*inputs(tmp_path, MODEL.replace(old, new)), tmp_path / "hybrid", NEUTRAL)
    assert not list(tmp_path.glob("hybrid*"))


def test_hybrid_never_overwrites_its_input(tmp_path):
    with pytest.raises(UsageError, match="overwrite"):
        write_hybrid(*inputs(tmp_path), tmp_path / "words", NEUTRAL)


@given(st.integers(0, 2), st.integers(0, 2000), st.integers(0, 9), st.text("\\/_<s> \n-9e", max_size=4))
def test_a_mangled_input_gives_a_model_or_stdqs_own_error(tmp_path, which, start, length, text):
    paths = inputs(tmp_path)
    whole = paths[which].read_text()
    start %= len(whole)
    paths[which].write_text(whole[:start] + text + whole[start + length :])
    with suppress(StdqError):
        model, _ = write_hybrid(*paths, tmp_path / "hybrid", NEUTRAL)
        assert "/k/" in model.read_text()


def test_a_binary_model_reads_as_pocketsphinx_reads_it(tmp_path):
    path = pocketsphinx.get_model_path("en-us/en-us-phone.lm.bin")
    config, logmath = pocketsphinx.Config(), pocketsphinx.LogMath()
    theirs = pocketsphinx.NGramModel(config, logmath, path)
    ours = list(read_model(path).grams)
    assert len(ours[-1].words) == 3
    for gram in ours[::20]:
        assert gram.logprob == pytest.approx(logmath.log_to_log10(theirs.prob(gram.words[::-1])), abs=1e-3)
    (tmp_path / "cut.lm.bin").write_bytes(Path(path).read_bytes()[:-5000])
    with pytest.raises(StdqError, match="cut off"):
        read_model(tmp_path / "cut.lm.bin")


def test_pronunciations_are_learnt_in_the_dictionarys_own_phones(tmp_path):
    pronounce = Pronouncer(Dictionary(inputs(tmp_path)[1]).entries)
    assert [" ".join(pronounce(word)) for word in ("pátbox", "shop", "中")] == [
        "P AE T B AA K S",
        "SH AA P",
        "",
    ]


def test_missing_lists_each_word_that_the_dictionary_lacks_once(tmp_path):
    (tmp_path / "terms").write_text("Cat shop\nship-shop\n")
    done = run(
        "lexicon", "missing", tmp_path / "terms", "--dictionary", inputs(tmp_path, words=WORDS.upper())[1]
    )
    assert done.stdout == "SHOP SH AA P\n"


def test_missing_lists_what_an_archive_lacks(tmp_path):
    with stdq.open(tmp_path / "talks.stdq", language="en") as archive:
        archive.add(transcript("the cat sat"))
    (tmp_path / "terms").write_text("the Fish,\ncat\n")
    command = "lexicon", "missing", tmp_path / "terms", "--archive", tmp_path / "talks.stdq"
    assert run(*command).stdout == "fish F IY SH\n"
    assert run(*command, "--hot-words").stdout == "Fish\n"


@pytest.mark.slow
def test_a_word_outside_the_vocabulary_is_found_in_a_hybrid_decode_and_once_it_is_added(tmp_path):
    """One real clip. The word model knows all that is said in it, except for the term."""
    clip, term = "1088-134315-0000", "admiration"
    task = shared("corpora/audiobooks")
    said = {
        lexeme.word: lexeme for lexeme in read_rttm(task / "reference.rttm.gz") if lexeme.recording == clip
    }
    start = said.pop(term).start
    samples = media.decode(task / f"audio/{clip}.ogg", end=start + 1.5)
    lines = Path(DICTIONARY).read_text().splitlines(keepends=True)
    kept = [line for n, line in enumerate(lines) if n % 20 == 0 or line.split()[0] in said]
    model, dictionary, units, terms = (
        tmp_path / name for name in ("words.lm", "words.dict", "units.lm", "terms")
    )
    dictionary.write_text("".join(line for line in kept if not line.startswith(term)))
    unigrams = "".join(f"-2 {word}\n" for word in ["<s>", "</s>", *said])
    model.write_text(f"\\data\\\nngram 1={len(said) + 2}\n\\1-grams:\n{unigrams}\\end\\\n")
    terms.write_text(term)

    units.write_text(run("lexicon", "multigrams", dictionary).stdout)
    run("lexicon", "hybrid", model, dictionary, units, "--prefix", tmp_path / "hybrid")
    hybrid = pocketsphinx.Decoder(
        lm=f"{tmp_path}/hybrid.lm", dict=f"{tmp_path}/hybrid.dict", loglevel="FATAL"
    )
    added = pocketsphinx.Decoder(lm=str(model), dict=str(dictionary), loglevel="FATAL")
    added.add_word(
        *run("lexicon", "missing", terms, "--dictionary", dictionary).stdout.strip().split(maxsplit=1)
    )

    for name, decoder, heard in ("hybrid", hybrid, "/"), ("added", added, term):
        (tmp_path / "clip.slf").write_text(lattice(decoder, samples, tmp_path))
        with stdq.open(tmp_path / f"{name}.stdq", language="en") as archive:
            archive.add(stdq.read(tmp_path / "clip.slf"))
            best = archive.search(term, all=True)[0]
        assert heard in best.heard
        assert best.start == pytest.approx(start, abs=0.3)


def test_units_from_a_corpus_follow_its_words_and_never_cross_one(tmp_path):
    (corpus := tmp_path / "corpus.txt").write_text("Cat ship.\n" * 9 + "box\n" + "tab zebra\n" * 9)
    dictionary = inputs(tmp_path)[1]

    def learnt(*options):
        (tmp_path / "units.lm").write_text(
            run("lexicon", "multigrams", dictionary, "--corpus", corpus, *options).stdout
        )
        return set(grams(read_arpa(tmp_path / "units.lm")))

    # `box` is too rare for a unit, and the lines with `zebra` are left out.
    assert {name for name in learnt() if "_" in name and " " not in name} == {"/k_ae_t/", "/sh_ih_p/"}
    assert "/k_ae_t/ /sh_ih_p/" in learnt()
    assert "/t/ /sh/" in (loop := learnt("--max-phones", 1)) and not any("_" in name for name in loop)
    corpus.write_text("zebra\n")
    assert "lacks" in run("lexicon", "multigrams", dictionary, "--corpus", corpus, status=1).stderr


def test_a_model_of_order_1_has_the_same_units_and_no_history(tmp_path):
    words, dictionary, bigrams = inputs(tmp_path)
    (units := tmp_path / "units.lm").write_text(run("lexicon", "multigrams", dictionary, "--order", 1).stdout)
    own, usual = grams(read_arpa(units)), grams(read_arpa(bigrams))
    assert {name: gram.logprob for name, gram in own.items()} == {
        name: gram.logprob for name, gram in usual.items() if " " not in name
    }
    assert sum(10**gram.logprob for gram in own.values()) == pytest.approx(1, abs=1e-3)

    hybrid = grams(read_arpa(write_hybrid(words, dictionary, units, tmp_path / "hybrid", NEUTRAL)[0]))
    assert hybrid["/k_ae_t/"].logprob == pytest.approx(hybrid["<unk>"].logprob + own["/k_ae_t/"].logprob)
    assert [name for name in hybrid if " " in name] == ["<s> cat"]
