import json
from dataclasses import replace

import numpy as np
import pytest

import stdq
from stdq.audio.features import log_mel
from stdq.audio.media import decode
from stdq.audio.stretches import Audio
from stdq.errors import UsageError
from stdq.model import Hypothesis, Key, Network, Transcript
from tests.audio.listening import TALKS, indexed, is_at, said, talk, write
from tests.support import run, transcript

PLACES = [*said("shackleton"), *said("carpenter"), *said("chronometer")]

pytestmark = pytest.mark.slow


def misled(word="shackleton", filler=0, **fields):
    """A recogniser that wrote one word, equally sure, at two right places and two wrong ones."""
    slots = [[Hypothesis(word, 0.5, one.start, one.end - one.start), Hypothesis("", 0.5)] for one in PLACES]
    beside = [
        time + 0.01 * at for one in PLACES for time in (one.start - 0.2, one.end) for at in range(filler)
    ]
    slots += [
        [Hypothesis("so", 1, time, 0.01)] for time in beside
    ]  # so that all have the same words round them
    slots.sort(key=lambda slot: slot[0].start)
    return Transcript("antarctic", [Network(slots)], **{"media": str(TALKS / "antarctic.opus"), **fields})


def scores(hits):
    return [next(hit.score for hit in hits if is_at(hit, place)) for place in PLACES]


@pytest.mark.parametrize("measure", ["dtw", "ssm"])
def test_the_audio_tells_right_hits_from_wrong_ones_that_the_transcript_cannot(tmp_path, measure):
    with indexed(tmp_path / "a.stdq", misled()) as archive:
        found = scores(archive.search("Shackleton", rescore=measure, all=True))
    assert 0 < max(found[2:]) < min(found[:2]) / 2 and max(found) < 1


def test_a_term_said_once_is_checked_against_its_own_phones(tmp_path):
    with indexed(tmp_path / "a.stdq", misled("carpenter")) as archive:
        best, *others = archive.search("carpenter", rescore="dtw", all=True, explain=True)
    assert is_at(best, *said("carpenter"))
    assert all(best.explanation["phone_fit"] > other.explanation["phone_fit"] for other in others)


@pytest.mark.parametrize("measure", ["dtw", "ssm"])
def test_a_named_method_gets_the_papers_update(tmp_path, measure):
    echo = Transcript("echo", [Network(misled().networks[0].slots[:1])], media=misled().media)
    with indexed(tmp_path / "a.stdq", misled(), echo) as archive:
        hits = archive.search("Shackleton", method="exact", rescore=measure, all=True, explain=True)
    walked = [hit.explanation["walk"] for hit in hits]
    assert len(hits) == 5 and sum(walked) == pytest.approx(1, abs=1e-3)
    assert [hit.score for hit in hits] == pytest.approx([0.5 * share for share in walked], abs=1e-4)
    assert hits[0].start == hits[1].start == pytest.approx(PLACES[0].start)


def test_another_language_is_rescored_without_the_english_phones(tmp_path):
    with stdq.open(tmp_path / "a.stdq", language="de") as archive:
        archive.add(misled(filler=6))
        by_text = np.ptp(scores(archive.search("Shackleton", all=True)))
        hits = archive.search("Shackleton", rescore="dtw", all=True, explain=True)
    assert min(scores(hits)[:2]) - max(scores(hits)[2:]) > by_text
    assert "phone_fit" not in hits[0].explanation


def test_scores_do_not_depend_on_the_store_or_on_the_other_terms(location, tmp_path):
    with indexed(location) as archive, indexed(tmp_path / "other.stdq") as other:
        *_, hits = other.search_all(["Harvard", "ice", "stars"], rescore="dtw", all=True)
        assert archive.search("stars", rescore="dtw", all=True) == hits != archive.search("stars", all=True)


def test_any_sample_rate_will_do(tmp_path):
    for rate in 8000, 44100:
        path = write(tmp_path / f"{rate}.wav", decode(TALKS / "antarctic.opus", rate=rate), rate)
        with indexed(tmp_path / f"{rate}.stdq", misled(media=str(path))) as archive:
            found = scores(archive.search("Shackleton", rescore="dtw", all=True))
        assert max(found[2:]) < min(found[:2])


def test_only_the_stretch_is_decoded_and_it_equals_that_of_the_whole(tmp_path):
    samples = np.random.default_rng(0).normal(0, 0.1, 60 * 16000)
    key, path = Key("talk", "1", "default"), str(write(tmp_path / "talk.wav", samples))
    audio = Audio(lambda _: {key: path})
    whole = log_mel(decode(path))
    expected = whole[3150:3250:2] - whole[3030:3370].mean(axis=0)
    assert audio.cut(key, 31_500, 32_500).log_mel == pytest.approx(expected, abs=1e-3)
    assert audio._block.cache_info().misses == 2


def test_hits_without_readable_media_keep_their_scores_and_the_user_is_told_once(tmp_path):
    (tmp_path / "damaged.wav").write_text("no audio")
    short = write(tmp_path / "short.wav", np.zeros(800))
    media = {"none": None, "gone": tmp_path / "gone.wav", "damaged": tmp_path / "damaged.wav", "short": short}
    lacking = [
        replace(transcript("at old harvard", name), media=path and str(path)) for name, path in media.items()
    ]
    with indexed(tmp_path / "a.stdq", talk("stars"), *lacking) as archive:
        before = {(hit.recording, hit.start): hit.score for hit in archive.search("Harvard")}
    done = run(
        "search", tmp_path / "a.stdq", "Harvard", "old", "--rescore", "dtw", "--format", "jsonl", "--all"
    )
    after = {
        (hit["recording"], hit["start"]): hit["score"] for hit in map(json.loads, done.stdout.splitlines())
    }
    assert {place[0] for place in before if after[place] == pytest.approx(before[place], abs=1e-6)} == set(
        media
    )
    [line] = done.stderr.splitlines()
    assert line.startswith("Hits whose audio cannot be read keep their scores")


def test_an_unknown_rescoring_is_a_wrong_call(tmp_path):
    with indexed(tmp_path / "a.stdq", misled()) as archive, pytest.raises(UsageError, match="dtw or ssm"):
        archive.search("Shackleton", rescore="hmm")


def test_as_in_the_thesis_only_terms_with_an_unknown_word_may_be_rescored(tmp_path):
    with indexed(tmp_path / "a.stdq", misled()) as archive:

        def found(term, **options):
            return scores(archive.search(term, method="phones", all=True, **options))

        thesis = {"rescore": "dtw", "unknown_only": True}
        assert found("Shackleton", **thesis) == found("Shackleton") != found("Shackleton", rescore="dtw")
        assert found("Shakelton", **thesis) == found("Shakelton", rescore="dtw") != found("Shakelton")
        with pytest.raises(UsageError, match="Give --rescore too"):
            found("Shackleton", unknown_only=True)
