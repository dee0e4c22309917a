import json

import numpy as np
import pytest

from stdq.audio.by_example.alternatives import likeliest_paths
from stdq.audio.media import decode
from stdq.errors import StdqError
from tests.audio.listening import TALKS, indexed, is_at, said, write
from tests.support import run, transcript

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def talks(tmp_path_factory):
    with indexed(tmp_path_factory.mktemp("spoken") / "talks.stdq") as archive:
        yield archive


def spoken(word, rate=16000):
    return decode(TALKS / f"{word.recording}.opus", word.start, word.end, rate)


def test_a_clip_finds_the_terms_other_occurrence(talks, tmp_path):
    first, second = said("shackleton")
    clip = write(tmp_path / "query.wav", spoken(first))
    lines = run("search", talks.name, "--spoken", clip, "--format", "jsonl").stdout.splitlines()
    hits = list(map(json.loads, lines))
    assert sorted(hit["start"] for hit in hits) == pytest.approx([first.start, second.start], abs=0.3)
    assert {hit["term"] for hit in hits} == {"query.wav"}


def test_a_clip_may_have_any_rate_and_silence_round_a_word_that_both_recognisers_miss(talks, tmp_path):
    samples = np.pad(spoken(said("worsley")[0], 44100), 44100)
    clip = write(
        tmp_path / "query.wav", samples + np.random.default_rng(0).normal(0, 2e-4, len(samples)), 44100
    )
    best = talks.search_spoken(clip, all=True)[:2]
    assert all(any(is_at(hit, word) for hit in best) for word in said("worsley"))


@pytest.mark.parametrize(("seconds", "cause"), [(0, "no word"), (1, "no word"), (11, "over 10 seconds")])
def test_a_silent_or_long_clip_is_refused(talks, tmp_path, seconds, cause):
    with pytest.raises(StdqError, match=rf"query\.wav: .*{cause}"):
        talks.search_spoken(write(tmp_path / "query.wav", np.zeros(16000 * seconds)))


def test_a_clip_takes_the_place_of_a_term(talks):
    assert "only one" in run("search", talks.name, "ice", "--spoken", "query.wav", status=2).stderr


def test_alternatives_are_the_networks_paths_summed_by_their_words():
    [network] = transcript("Snow:0.6|:0.4 fields:0.5|snow:0.25|:0.25").networks
    expected = {"snow fields": 0.3, "snow": 0.25, "fields": 0.2, "snow snow": 0.15}
    assert likeliest_paths(network.slots) == pytest.approx(expected)
