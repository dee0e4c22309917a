"""What each format gives, and what its own layout makes hard."""

import io
import json

import pytest

import stdq
from stdq.ingest.catalogue import FORMATS, recording_name
from stdq.ingest.formats import jsonl
from stdq.ingest.reading import detect
from stdq.model import Hypothesis, Network, Transcript
from tests.ingest.samples import BY_FORMAT, FIXTURES, best_path, found, saved, slots
from tests.support import ROOT, transcript

STARTS = {"julius": (0, 0), "scc": (1.001, 2.002)}  # no times, and frames of 29.97 a second
RIVAL = {"aws": 0.3, "azure": 0.2, "ctm": 0.2, "google": 0.111, "jsonl": 0.2, "julius": 0.2, "slf": 0.182}
RIVAL |= {"kaldi-lattice": 0.182, "kaldi-sausage": 0.15, "srilm": 0.15, "vosk": 0.269, "watson": 0.2}
RIVAL |= {"stm": 0.5}
SPEAKER = {"assemblyai": "A", "aws": "spk_0", "azure": "1", "deepgram": "0", "google": "2", "revai": "0"}
SPEAKER |= {"speechmatics": "S1", "watson": "1"}
SPEAKER |= dict.fromkeys(["jsonl", "kaldi-lattice", "kaldi-sausage", "textgrid", "vtt"], "Ann")
SPEAKER |= dict.fromkeys(["ass", "docx", "elan", "ohms", "podcast-html", "podcast-json", "sbv", "stm"], "Ann")
SPEAKER |= dict.fromkeys(["text", "transcriber", "ttml", "words", "chat", "html", "sami"], "Ann") | {
    "elevenlabs": "speaker_0",
    "gladia": "0",
}


@pytest.mark.parametrize("format", FORMATS)
def test_format_is_detected_and_gives_words_times_rivals_and_speakers(format):
    path = BY_FORMAT[format]
    assert detect(path) == format
    assert best_path(path).lower().rstrip(".") == "send it to the café office"
    [phrase], [word], rivals = found(path, "send it to the café office", "café", "the coffee office")
    assert (phrase.start, word.start) == STARTS.get(format, (1, 2))
    assert word.speaker == SPEAKER.get(format, "")
    assert len(rivals) == (format in RIVAL)
    if rivals:
        [rival] = [each for slot in slots(path) for each in slot if each.word == "coffee"]
        assert rival.posterior == pytest.approx(RIVAL[format], abs=0.001)
        assert rival.start == word.start


@pytest.mark.parametrize("format", sorted(set(FORMATS) - {"kaldi-lattice", "kaldi-sausage", "video"}))
def test_content_counts_for_more_than_the_extension(format, tmp_path):
    assert detect(saved(tmp_path, "talk.txt", BY_FORMAT[format].read_bytes())) == format


def test_every_format_is_documented():
    page = (ROOT / "docs" / "formats.md").read_text("utf-8")
    assert [format for format in FORMATS if f"| `{format}` |" not in page] == []


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("talk.mp3", b"ID3\x04\0\0"),
        ("cover.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"),
        ("talks.db", b"SQLite format 3\0\x10\0"),
        ("words.txt", "<eps> 0\nhello 1\n"),
        ("segments", "talk-1 talk 1.00 3.00\n"),
        ("feats.ark", "talk-1  [\n 0.1 0.2\n 0.3 0.4 ]\n"),
        ("README", "Lectures of 2019.\n"),
        ("talk.txt", "send it to the main office\n"),
        ("reference.txt", "LEXEME talk 1 0.18 0.24 as lex spk <NA>\n"),
        ("terms.kwlist.xml", "<kwlist/>"),
        ("package.json", '{"name": "player", "results": [1], "words": 3, "segments": "no"}'),
        ("list.json", "[1, 2]"),
        ("hits.jsonl", '{"term": "a", "start": 1}\n{"term": "b", "start": 2}\n'),
        ("._talk.srt", b"\0\x05\x16\x07"),
        ("empty", ""),
    ],
)
def test_stray_is_not_taken_for_a_transcript(name, content, tmp_path):
    assert detect(saved(tmp_path, name, content)) is None


@pytest.mark.parametrize(
    ("name", "recording"),
    [
        ("talk.v2.wav.srt.gz", "talk.v2"),
        ("talk.v2.mp3", "talk.v2"),
        ("talk.de.vtt", "talk"),
        ("talk.en-US.srt", "talk"),
        ("talk.mp3.words.json", "talk"),
        ("Dr. Who.TextGrid", "Dr. Who"),
        ("2019.03.01.JSON", "2019.03.01"),
        (".srt", ".srt"),
        ("talk.mp3.tsv.gz", "talk"),
        ("talk.en.json3", "talk"),
        ("talk.de.ass", "talk"),
        ("Meeting.docx", "Meeting"),
        ("talk.xml.srt", "talk.xml"),
        ("talk.md.mp3", "talk.md"),
    ],
)
def test_recording_is_named_without_known_extensions(name, recording):
    assert recording_name(f"folder/{name}") == recording


def test_file_states_its_language_and_duration_and_the_caller_its_source():
    [read] = stdq.read(BY_FORMAT["assemblyai"], source="cloud")
    assert (read.recording, read.source, read.language, read.duration) == ("assemblyai", "cloud", "en", 4)


def test_ctm_keeps_channels_and_speakers_apart(tmp_path):
    text = "a A 0 1 one 1 lex ann\na B 0.5 1 two NA lex bob\na A 1 1 three 1 lex cy ;; a remark\n"
    turns = [
        (each.channel, turn.speaker)
        for each in stdq.read(saved(tmp_path, "a.ctm", text))
        for turn in each.networks
    ]
    assert turns == [("A", "ann"), ("A", "cy"), ("B", "bob")]


def test_ctm_confidence_makes_no_empty_word_but_an_empty_branch_does(tmp_path):
    text = "a 1 0 1 one 0.4\na 1 * * <ALT_BEGIN>\na 1 1 1 uh\na 1 * * <ALT>\na 1 * * @\na 1 * * <ALT_END>\n"
    one, uh = slots(saved(tmp_path, "a.ctm", text))
    assert one == [Hypothesis("one", 0.4, 0, 1)]
    assert [rival[:2] for rival in uh] == [("uh", 0.5), ("", 0.5)]


def test_nbest_paths_of_other_lengths_keep_their_phrases(tmp_path):
    paths = [
        {
            "confidence": 9 - rank,
            "text": text,
            "result": [{"word": word, "start": at, "end": at + 1} for at, word in enumerate(text.split())],
        }
        for rank, text in enumerate(["we recognise speech", "we wreck a nice beach"])
    ]
    path = saved(tmp_path, "a.json", json.dumps({"alternatives": paths}))
    [best], [rival] = found(path, "we recognise speech", "we wreck a nice beach")
    assert best.score > rival.score > 0


def test_watson_word_that_only_the_transcript_has_is_kept(tmp_path):
    text = BY_FORMAT["watson"].read_text("utf-8").replace('["café"', '["cafeteria"')
    [[hit]] = found(saved(tmp_path, "a.json", text), "cafeteria")
    assert hit.start == 2


def test_google_reads_snake_case_and_its_channels(tmp_path):
    word = {"word": "hello", "start_time": {"seconds": "1", "nanos": 500000000}, "end_time": {"seconds": 2}}
    text = json.dumps({"results": [{"alternatives": [{"words": [word]}], "channel_tag": 2}]})
    [[hit]] = found(saved(tmp_path, "a.json", text), "hello")
    assert (hit.channel, hit.start, hit.duration) == ("2", 1.5, 0.5)


def test_azure_sdk_result_is_read(tmp_path):
    best = {"Confidence": 0.9, "Words": [{"Word": "hello", "Offset": 15000000, "Duration": 5000000}]}
    text = json.dumps({"RecognitionStatus": "Success", "Offset": 0, "Duration": 20000000, "NBest": [best]})
    assert slots(saved(tmp_path, "a.json", text)) == [[Hypothesis("hello", 1, 1.5, 0.5)]]


def test_whisper_cpp_letter_that_tokens_cut_in_two_is_whole(tmp_path):
    data = (
        BY_FORMAT["whisper-cpp"]
        .read_bytes()
        .replace(b'" caf"', b'" caf\xc3"')
        .replace('"é"'.encode(), b'"\xa9"')
    )
    assert slots(saved(tmp_path, "a.json", data))[4] == [Hypothesis("café", 0.9, 2.0, 0.4)]


def test_kaldi_options_replace_the_files_beside_it(tmp_path):
    folder = FIXTURES / "kaldi-lattice"
    path = saved(tmp_path, "lat.1", (folder / "1.lat").read_bytes())
    options = {"symbols": folder / "words.txt", "segments": folder / "segments", "frame_shift": 0.01}
    cafe = slots(path, acoustic_scale=0, lm_scale=0, **options)[4]
    assert sorted(cafe) == [Hypothesis("café", 0.5, 1.5, 0.2), Hypothesis("coffee", 0.5, 1.5, 0.2)]


def test_kaldi_says_what_it_had_to_assume(tmp_path):
    path = saved(tmp_path, "1.lat", BY_FORMAT["kaldi-lattice"].read_bytes())
    with pytest.warns(UserWarning, match="--symbols"), pytest.warns(UserWarning, match="--frame-shift"):
        assert best_path(path) == "1 2 3 4 5 6"


def test_kaldi_lattice_that_is_not_compact_has_a_frame_an_arc(tmp_path):
    text = "7 \n0 1 0 <eps> 1,0\n1 2 5 <eps> 0,2\n2 3 6 hello 1,2\n3\n\n8\n0 1 4 bye 1,1\n1 0,0\n"
    first, second = stdq.read(saved(tmp_path, "1.lat", text), frame_shift=0.5)
    assert (first.recording, second.recording) == ("7", "8")
    assert first.networks[0].slots == [[Hypothesis("hello", 1, 0.5, 0.5)]]


def test_sausage_takes_times_that_are_only_for_its_best_words(tmp_path):
    folder = FIXTURES / "kaldi-sausage"
    saved(tmp_path, "times.1", (folder / "1.times").read_text().replace("25 25 ; ", ""))
    path = saved(tmp_path, "sau.1", (folder / "1.sau").read_bytes())
    options = {"symbols": folder / "words.txt", "segments": folder / "segments", "frame_shift": 0.02}
    assert slots(path, **options) == slots(folder / "1.sau")


def test_json_lines_round_trip_exactly(tmp_path):
    odd = Network([[Hypothesis("friedens_", 1 / 3, 9.5, 1e-7)], [Hypothesis("<unk>\u2028")]], utterance="u1")
    transcripts = [
        transcript(
            "daten:0.6|taten:0.3|:0.1 +bank", speaker="Änne", source="s", duration=7.25, language="de"
        ),
        Transcript("talk", [odd, Network([]), odd], channel="B", media="/audio/talk.ogg"),
        Transcript("silence", []),
    ]
    file = io.StringIO()
    jsonl.write(iter(transcripts), file, {"language": "de"})
    path = saved(tmp_path, "copy.jsonl", file.getvalue())
    assert stdq.read(path) == list(jsonl.iterate(path)) == transcripts
    assert jsonl.read_settings(path) == {"language": "de"}
    assert jsonl.read_settings(BY_FORMAT["jsonl"]) == {}


def test_json_lines_are_streamed(tmp_path):
    path = saved(tmp_path, "a.jsonl", '{"recording": "a"}\n{"recording": "b"}\n{"recording": "a"}\n')
    transcripts = jsonl.iterate(path)
    assert next(transcripts).recording == "a"
    with pytest.raises(stdq.StdqError, match="do not follow each other"):
        list(transcripts)
