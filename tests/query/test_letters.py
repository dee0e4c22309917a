"""Searching an archive that has a CTC model's letters. tests/audio/test_listen.py runs a real model."""

from dataclasses import replace
from itertools import groupby, product

import numpy as np
import pytest

import stdq
from stdq import Network, Transcript
from stdq.audio.by_example import spelling
from stdq.audio.recognise.ctc import Posteriors
from stdq.passages import frames
from stdq.passages.frames import Frames
from stdq.query import common
from stdq.query.auto import letters as last_step
from stdq.query.auto import spotting
from stdq.query.options import Options
from stdq.query.runs import Run
from tests.support import transcript

ALPHABET = "_|abcdefghijklmnopqrstuvwxyz"


def spelt(text, doubts=(), **fields):
    """Letters for words of 0.4 s each. A doubt is a letter, and a rival that is nearly as likely."""
    labels = "".join(f"{''.join(letter + '_' for letter in word)}|".ljust(20, "_") for word in text.split())
    log_posteriors = np.where(np.array(list(labels))[:, None] == np.array(list(ALPHABET)), 0.0, -20)
    for letter, rival in doubts:
        log_posteriors[np.array(list(labels)) == letter, ALPHABET.index(rival)] = -0.5
    letters = list(frames.written([Frames.of(log_posteriors, ALPHABET)]))
    return replace(transcript(text, source="letters", **fields), letters=letters)


@pytest.fixture
def english(location):
    with stdq.open(location, language="en") as archive:
        yield archive


def test_a_word_that_only_the_letters_have_is_shown_in_the_word_recognisers_text(english):
    long = "and so on " * 400
    english.add(
        [
            transcript(long + "We flew To um for The summit"),
            spelt(long + "we flu too zanzibar fore the sumit"),
        ]
    )
    [hit] = english.search("Zanzibar")
    assert (hit.start, hit.heard, hit.source, hit.verdict) == (481.2, "zanzibar", "letters", "YES")
    assert (hit.before, hit.after) == ("and so on We flew To", "for The summit")
    with pytest.warns(UserWarning, match="--source shows another: letters"):
        assert "um for The summit" in " ".join(english.show("talk", at=481).split())


@pytest.mark.parametrize("is_common", [False, True])
def test_a_word_that_only_the_letters_have_gets_the_speaker_of_its_time(english, monkeypatch, is_common):
    if is_common:
        monkeypatch.setattr(common, "COMMON", 0)
    [whole] = transcript("we flew to um and then um again").networks
    turns = [Network(whole.slots[:5], speaker="Ann"), Network(whole.slots[5:], speaker="Bob")]
    english.add([Transcript("talk", turns), spelt("we flew to zanzibar and then zanzibar again")])
    assert [hit.speaker for hit in english.search("Zanzibar", sort="time")] == ["Ann", "Bob"]
    assert [(hit.start, hit.speaker) for hit in english.search("Zanzibar", speaker="Bob")] == [(2.4, "Bob")]


@pytest.mark.slow
def test_tuning_learns_that_a_models_letters_mislead(tmp_path, monkeypatch):
    """The letters spell a name only where it was not said."""
    names = ["gronwalt", "matterick", "halvorset", "pendrick", "sorbitan", "valdemar", "kornblut"]
    written, recordings = " ".join(f"{name[:-1]}p" for name in names), [f"talk{n}" for n in range(24)]
    said = (
        f"LEXEME {recording} 1 {0.4 * at:.1f} 0.4 {name} lex <NA> <NA>\n"
        for recording in recordings[::2]
        for at, name in enumerate(names)
    )
    excerpts = (f'<excerpt audio_filename="{one}" channel="1" tbeg="0" dur="600"/>' for one in recordings)
    task = {"rttm": "".join(said), "terms": "\n".join(names), "ecf": f"<ecf>{''.join(excerpts)}</ecf>"}
    for name, text in task.items():
        (tmp_path / name).write_text(text)

    def trust(archive):
        scores = {hit.recording: hit.score for hit in archive.search("gronwalt", all=True)}
        return scores["talk1"] - scores["talk0"]

    with stdq.open(tmp_path / "a.stdq", language="en") as archive:
        for at, name in enumerate(recordings):
            heard = " ".join(names) if at % 2 else written
            letters = replace(spelt(written, recording=name), letters=spelt(heard).letters)
            archive.add([transcript(written, name), letters])
        archive.tune(**{name: tmp_path / name for name in task})
        tuned = trust(archive)
    monkeypatch.setattr(last_step, "_weights", lambda tuned: last_step.shipped())
    with stdq.open(tmp_path / "a.stdq") as archive:
        assert tuned < trust(archive) - 0.1


def test_the_letters_rivals_raise_one_of_two_like_mishearings(english):
    for name, doubts in ("sure", ()), ("doubtful", [("d", "t")]):
        english.add(
            [
                transcript("we met Gronwald there", name),
                spelt("we met gronwald there", doubts, recording=name),
            ]
        )
    doubtful, sure = english.search("Gronwalt", all=True, explain=True)
    assert (doubtful.recording, doubtful.heard, doubtful.sources) == (
        "doubtful",
        "Gronwald",
        ("default", "letters"),
    )
    assert (
        doubtful.score > sure.score
        and doubtful.explanation["letters_cost"] < sure.explanation["letters_cost"]
    )


def test_a_copy_keeps_the_letters_and_the_hits(english, location, tmp_path):
    english.add([transcript("we met Gronwald " * 30), spelt("we met gronwald " * 30, [("d", "t")])])
    stdq.copy(location, tmp_path / "copy.jsonl")
    stdq.copy(tmp_path / "copy.jsonl", tmp_path / "copy.stdq")
    with stdq.open(tmp_path / "copy.stdq") as copy:
        assert copy.add(english.transcripts()) == 0
        for term in "Gronwalt", "we met gronwald " * 4:
            assert copy.search(term, all=True) == english.search(term, all=True) != []
    english.remove("talk", source="letters")
    assert {hit.sources for hit in english.search("Gronwald")} == {("default",)}


def test_more_like_this_needs_no_audio(english, recwarn):
    words = "we met Ron Wald", "we met Grown Vault", "they saw a cat"
    letters = "we met gron walt", "we met gron walt", "they saw a cat"
    for name, *texts in zip("abc", words, letters):
        english.add([transcript(texts[0], name), spelt(texts[1], recording=name)])
    recwarn.clear()  # a node without analyzers has said so
    assert [hit.recording for hit in english.search(like="a@0.8-1.55")] == ["a", "b"]
    assert not recwarn.list


@pytest.mark.parametrize("letters", [["_a"], ["_a AAAA"], [7], ["_ " + spelt("cat").letters[0].split()[1]]])
def test_damaged_letters_are_refused(tmp_path, letters):
    with (
        stdq.open(tmp_path / "a.stdq") as archive,
        pytest.raises(stdq.StdqError, match='letters of "talk" are damaged'),
    ):
        archive.add(replace(transcript("cat"), letters=letters))


@pytest.mark.reference("spot_each")
@pytest.mark.parametrize("seed", range(8))
def test_the_spotter_finds_the_cheapest_of_all_paths(tmp_path, seed):
    log_posteriors = np.random.default_rng(seed).integers(-5, 1, (6, 4)).astype(float)
    costs = log_posteriors.max(axis=1, keepdims=True) - log_posteriors
    costs += (
        (costs == 0) * 0.5 * (np.arange(4) != log_posteriors.argmax(axis=1)[:, None])
    )  # a rival is never free
    letters = list(frames.written([Frames.of(log_posteriors, "_|ab")]))

    def spells(path):
        text = "".join(letter for letter, _ in groupby(path)).replace("_", "")
        return "aab" in text.split("|")

    best = min(
        costs[range(6), list(map("_|ab".index, path))].sum()
        for path in filter(spells, product("_|ab", repeat=6))
    )
    with stdq.open(tmp_path / "a.stdq") as archive:
        archive.add(replace(transcript("aab"), letters=letters))
        context = archive._state.context(Options())
        run = Run(stdq.model.Key("talk", "1", "default"), 0, 0, 0, 120)
        entry = spotting.listeners(context, [run])[0]
        [found] = spotting.Windows(context, [run], [entry]).costs(["aab"])
    assert found == best or spotting.SPLIT <= found < best  # less only by a word's end inside the text


@pytest.mark.parametrize("seed", range(4))
def test_a_clips_cost_of_a_text_sums_over_all_paths(monkeypatch, seed):
    for name, value in ("CLIP_TEMPERATURE", 1), ("SCRAP", np.inf), ("SPLIT", 0):
        monkeypatch.setattr(spelling, name, value)
    chances, texts = np.random.default_rng(seed).dirichlet(np.ones(4), 6), ["aab", "b", "abab"]
    sums = dict.fromkeys(texts, 0)
    for path in product("_|ab", repeat=6):
        text = "".join(letter for letter, _ in groupby(path) if letter not in "_|")
        if text in sums:
            sums[text] += chances[range(6), list(map("_|ab".index, path))].prod()
    costs = spelling.costs(Posteriors(np.log(chances), "_|ab"), texts)
    assert costs == pytest.approx(-np.log(list(sums.values())))


def test_scraps_round_a_clips_text_cost_less_than_wrong_letters_in_it():
    logs = np.where(np.array(list("s|cat|a"))[:, None] == np.array(list(ALPHABET)), 0.0, -40)
    cat, cut, foreign = spelling.costs(Posteriors(logs, ALPHABET), ["cat", "cut", "čat"])
    assert cat == pytest.approx(2 * spelling.SCRAP, abs=0.1) and cat < cut < foreign
