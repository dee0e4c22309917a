"""A broken file gets its name, line and cause; a huge one a quick refusal."""

import gzip
import math
import os
import re
import shutil
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stdq
from stdq.files.markup import MAX_TAGS, MAX_XML_BYTES
from stdq.files.opening import MAX_BYTES
from stdq.ingest.document import MAX_LINE
from stdq.ingest.lattice.graph import MAX_LINKS
from stdq.ingest.reading import detect
from tests.ingest.samples import BY_FORMAT, FIXTURES, paragraphs, saved, slots, word_file
from tests.support import run

NODES = "N=3 L=3\nI=0 t=0\nI=1 t=1\nI=2 t=2\nJ=0 S=0 E=1 W=a\nJ=1 S=1 E=2 W=b\n"
SEGMENT = '{"segments": [{"text": "hello", "start": %s, "end": 2}]}'
LATTICE = gzip.decompress((FIXTURES / "kaldi-binary" / "lat.1.gz").read_bytes())
BROKEN = [
    ("a.ctm", "a 1 0 1 one\na 1 1 0,3x two\n", ':2: the duration "0,3x" is not a number'),
    ("a.ctm", "a 1 0 1 one\n\na 1 1", ':3: "a 1 1" is not a CTM line'),
    ("a.ctm", "a 1 -2 1 one\n", ':1: the start "-2" is negative'),
    ("a.ctm", "a 1 nan 1 one\n", ':1: the start "nan" is not a finite number'),
    ("a.ctm", "a 1 0 1 one 87\n", ':1: the confidence "87" is not between 0 and 1'),
    ("a.ctm", "a 1 * * <ALT_BEGIN>\na 1 0 1 one\n", ":1: this <ALT_BEGIN> has no <ALT_END>"),
    ("a.ctm", "", ": the file is empty"),
    ("a.ctm", b"a 1 0 1 one\n" * 9 + b"\0" * 9, ":10: this is not text"),
    ("a.ctm", b"a 1 0 1 o\0ne\n", ":1: this is not text"),
    ("a.ctm", "a 1 0 1 " + "o" * 5001, ":1: .* a word may have 5,000 characters"),
    ("a.ctm.gz", gzip.compress(b"a 1 0 1 one\n")[:-9], ": the gzip data is damaged or cut off"),
    ("a.slf", NODES + "J=2 S=2 E=1 W=c\n", ":1: the lattice has a cycle"),
    ("a.slf", NODES + "J=2 S=1 E=7 W=c\n", ":7: the link names the node 7, which does not exist"),
    ("a.slf", NODES + "J=2 S=1\n", ":7: the line has no E="),
    ("a.slf", NODES, ":1: the header promises 3 links, but there are 2"),
    ("a.slf", NODES.replace("t=1", "t=inf") + "J=2 S=0 E=2 W=c\n", ':3: the time "inf" is not a finite'),
    ("a.slf", NODES.replace("t=1", "t=-1") + "J=2 S=0 E=2 W=c\n", ":3: the time -1 is negative"),
    ("a.slf", NODES.replace(" W", " p=1 W") + "J=2 S=0 E=2 p=9 W=c\n", ":7: the posterior 9 is not between"),
    ("a.lat", "u\n0 1 a 1,1,\n1 0 b 1,1,\n1\n", ":1: the lattice has a cycle"),
    ("a.lat", "u\n0 1 a 1,1,\n1 2 b 1,1,\n", ":1: no path leads from the lattice's start to its end"),
    ("lat.1.gz", gzip.compress(LATTICE[:-9]), ': the lattice of "talk-1" is cut off'),
    ("lat.1.gz", gzip.compress(LATTICE + b"\0\0"), ": no utterance begins at byte"),
    ("lat.1", LATTICE[:-24] + b"\xff" * 24, ': "talk-1" is damaged or no Kaldi lattice'),
    ("1.sau", b"u \0B\x04\x02\0\0\0", ': the sausage of "u" is cut off'),
    ("a.stm", "\na 1 Ann 2.0\n", ':2: "a 1 Ann 2.0" is not an STM line'),
    ("a.scc", "Scenarist_SCC V1.0\n\n00:00:01:00\t94 20", ":3: .* is not a time code and pairs of bytes"),
    ("a.stl", b"850STL25.01", ": this is not an EBU STL file"),
    ("a.cha", "@Begin\n*ANN:\tone .\n@End\n", ":1: no utterance has times"),
    ("a.smi", "<SAMI>\n<SYNC Start=soon>one", ':2: the start "soon" is not a number'),
    ("a.srv1", '<transcript>\n<text start="-1">one</text></transcript>', ':2: the start "-1" is negative'),
    ("a.ass", "[Events]\n\nDialogue: 0,0:00:01.00,0:0", ":3: .* lacks a field"),
    (
        "a.ass",
        "[Events]\nDialogue: 0,soon,0:00:02.00,,,0,0,0,,one\n",
        ":2: the start or the end is not a time",
    ),
    ("a.tsv", "start\tend\ttext\n0\t900\tone\n9x0\t999\ttwo\nx\t1\tb", ':3: the start "9x0" is not a number'),
    ("a.ttml", '<tt><body>\n<p begin="1:x">one</p></body></tt>', ':2: the time "1:x" is not a time'),
    ("a.ttml", '<tt frameRate="0"/>', ":1: the rate 0 is out of range"),
    ("a.ttml", '<tt><a:b:c/><p xml:space="x"/></tt>', ":1: this is not a well-formed"),
    ("a.ttml", "<html/>", ": expected <tt>, but this file holds <html>"),
    ("a.xml", "\n\n<tt>\n<body>", ":4: this is not a well-formed XML file"),
    ("a.xml", "<tt>" + "<div>" * 300, ":1: .*Excessive depth"),
    ("a.xml", '<!DOCTYPE tt [\n<!ENTITY a "b">]><tt>&a;</tt>', ":2: XML entities are not read"),
    ("a.trs", '<!DOCTYPE Trans SYSTEM "a.dtd">\n<Trans>&a;</Trans>', ":2: the entity &a; is not read"),
    ("a.trs", '<?xml version="1.0" encoding="klingon"?><Trans/>', ':1: the encoding "klingon" is unknown'),
    ("a.trs", '<Trans><Turn>\n<Sync time="x"/>one</Turn></Trans>', ':2: the time "x" is not a number'),
    ("a.txt", "Talk\n0:00:09.0 --> 0:00:02.0\none\n", ":2: .*the end at 2 s lies before the start"),
    ("a.json3", '{"wireMagic": "pb3", "events": [{"segs": 3}]}', ": this is not json3 JSON"),
    ("1.sau", "u [ a 1 ] [ b 0.", ':1: "\\[ b 0." is not a slot'),
    ("a.mesh", "numaligns 2\nalign 0 a 1\n", ":1: the mesh should have 2 slots"),
    ("a.txt", "\n---- begin confusion network ---\n(a:1.0)\n", ":2: this confusion network does not end"),
    ("a.srt", "1\n00:00:09,000 --> 00:00:02,000\none\n", ":2: .*the end at 2 s lies before the start"),
    ("a.srt", "just some text\n", ":1: there is no cue"),
    ("a.TextGrid", 'File type = "ooTextFile"\n"TextGrid"\n0\n3\n', ":4: the TextGrid ends too early"),
    ("a.json", '{"text": "hello",\n "segments": [{"te', ":2: the JSON is broken or cut off"),
    ("a.json", SEGMENT % "NaN", ': at "hello", the start "nan" is not a finite number'),
    ("a.json", SEGMENT % "-1", ': at "hello", the start "-1" is negative'),
    ("a.json", '{"monologues": [{"speaker": 1}]}', ': this is not revai JSON .*"elements" is missing'),
    ("a.json", "[" * 100_000, ": the JSON is nested too deeply"),
    ("a.jsonl", '{"stdq": 3}\n', ':1: the format\'s version is "3"'),
    ("a.jsonl", '{"stdq": 1}\n{"slots": [[{"wort": "a"}]]}\n', ":2: a slot should be a list of objects"),
]


@pytest.mark.parametrize(("name", "content", "message"), BROKEN, ids=[message for _, _, message in BROKEN])
def test_broken_file_is_no_stray_and_is_named_with_line_and_cause(name, content, message, tmp_path):
    path = saved(tmp_path, name, content)
    assert detect(path)
    for format in (None, detect(path)):
        with pytest.raises(stdq.StdqError, match=re.escape(str(path)) + message):
            stdq.read(path, format=format)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "mp3"}, "The formats: "),
        ({"encoding": "klingon"}, "not an encoding"),
        ({"frame_shift": 30}, "in seconds"),
        ({"lm_scale": math.nan}, "A scale"),
    ],
)
def test_wrong_option_says_what_is_right(options, message):
    with pytest.raises(stdq.StdqError, match=message):
        stdq.read(BY_FORMAT["ctm"], **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "message"),
    [
        (lambda: "<w:p>" * 300, "Excessive depth"),
        (lambda: '<!ENTITY a "b">', "XML entities are not read"),
        (lambda: "<w:p/>" * MAX_TAGS, "tags and attributes"),
        (lambda: " " * MAX_XML_BYTES, "MiB, unpacked"),
        (lambda: paragraphs("Dear Ann,\nsee you at 10:30."), "not a transcript"),
    ],
    ids=["nesting", "entities", "tags", "size", "a letter"],
)
def test_word_file_is_held_to_the_limits_but_fails_no_folder(body, message, tmp_path):
    path = saved(tmp_path, "a.docx", word_file(body()))
    with pytest.raises(stdq.StdqError, match=f"a.docx.*{message}"):
        stdq.read(path)
    assert detect(path) is None


def test_word_file_that_is_cut_off_says_so(tmp_path):
    with pytest.raises(stdq.StdqError, match="damaged, cut off or locked"):
        stdq.read(saved(tmp_path, "a.docx", BY_FORMAT["docx"].read_bytes()[:-30]))


def test_fault_in_a_file_beside_the_lattice_names_that_file(tmp_path):
    shutil.copytree(BY_FORMAT["kaldi-lattice"].parent, tmp_path, dirs_exist_ok=True)
    saved(tmp_path, "segments", "\ntalk-1 talk x 3\n")
    with pytest.raises(stdq.StdqError, match='segments:2: the start "x"'):
        stdq.read(tmp_path / "1.lat")


def test_half_a_surrogate_pair_cannot_reach_the_archive(tmp_path):
    [[word]] = slots(saved(tmp_path, "a.json", (SEGMENT % 1).replace("hello", "hi\\ud83d")))
    assert word.word == "hi\ufffd"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
@pytest.mark.parametrize(
    ("name", "start", "block", "size", "message"),
    [
        ("a.ctm.gz", b"", b"a 1 0 1 one\n", MAX_BYTES, "MiB, unpacked"),
        ("a.ctm.gz", b"", b"a", MAX_LINE, "a line may have"),
        ("a.slf.gz", b"N=1 L=1\nI=0\n", b"J=0\n", 8 * MAX_LINKS, "a lattice may have"),
    ],
    ids=["size", "line", "lattice"],
)
def test_file_past_a_limit_is_refused_in_little_memory_and_time(name, start, block, size, message, tmp_path):
    resource = pytest.importorskip("resource")

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (700 << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    member = gzip.compress(block * (2**20 // len(block) + 1))
    path = saved(tmp_path, name, gzip.compress(start) + member * (size // 2**20 + 1))
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    assert (
        message in run("index", tmp_path / "a.stdq", path, status=1, preexec_fn=cap, env=environment).stderr
    )


JUNK = [
    b"",
    b"\n",
    b"\n\n",
    b" ",
    b"-",
    b"0",
    b"-1",
    b"1e999",
    b"9" * 30,
    b"nan",
    b"null",
    b"true",
    b"\xff",
    b"\0",
]
JUNK += [b'"', b'""', b"[]", b"{}", b"[", b"]", b",", b":", b"=", b"\\", b"*", b"<", b"x", "²".encode()]
EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.sampled_from(["cut", "swap", "copy", *JUNK])), min_size=1, max_size=3
)


def mangled(data, edits):
    """Cut the file, or change it a token at a time, which often leaves it well formed."""
    tokens = re.findall(rb'"[^"\n]*"|[\w.\x80-\xff]+|\s+|.', data, re.DOTALL)
    for place, edit in edits:
        at, other = place % len(tokens), place // 1000 % len(tokens)
        if edit == "cut":
            tokens[at:] = [tokens[at][:1]]
        elif edit == "swap":
            tokens[at], tokens[other] = tokens[other], tokens[at]
        else:
            tokens[at] = tokens[other] if edit == "copy" else edit
    return b"".join(tokens)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("format", BY_FORMAT)
@settings(max_examples=25)
@given(edits=EDITS, told=st.booleans())
def test_mangled_file_gives_sound_values_or_our_own_error(format, tmp_path, edits, told):
    source = BY_FORMAT[format]
    if format.startswith("kaldi"):
        shutil.copytree(source.parent, tmp_path, dirs_exist_ok=True)
    path = saved(tmp_path, source.name, mangled(source.read_bytes(), edits))
    try:
        read = slots(path, format=format if told else None)
    except stdq.StdqError as error:
        assert str(tmp_path) in str(error)
        return
    for slot in read:
        assert format == "jsonl" or any(rival.word for rival in slot)
        for word, posterior, start, duration in slot:
            assert format == "jsonl" or word == "".join(word.split())
            assert 0 <= posterior <= 1
            assert 0 <= start < math.inf
            assert 0 <= duration < math.inf
