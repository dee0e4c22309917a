"""Whatever is corrected, indexed, copied and taken back, the recogniser's words stay."""

import shutil
import tempfile
import warnings
from itertools import count
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import stdq
from stdq.language.text.normalise import words
from tests.support import subtitles, transcript

WORDS = st.sampled_from(["Cort", "cort,", "Cort's", "fast", "API.", "e-mail", "the", "Lenga", "um"])
FILLER = st.sampled_from([0, 0, 29, 62])  # so that corrections lie across the passages' edges
TEXTS = st.builds(lambda filler, own: ["so"] * filler + own, FILLER, st.lists(WORDS, min_size=2, max_size=9))
TERMS = st.sampled_from(["Quart", "FastAPI", "Łukasz Langa", "the Cort", "e-mail list"])
RECORDINGS = st.sampled_from(["timed", "cues"])

pytestmark = pytest.mark.slow


class Owner(RuleBasedStateMachine):
    """`plain` is an archive that gets the same transcripts, and no correction."""

    def __init__(self):
        super().__init__()
        warnings.filterwarnings("ignore", "The correction of")
        self.folder, self.copies, self.texts = Path(tempfile.mkdtemp()), count(), {}
        self.archive, self.plain = (stdq.open(self.folder / name) for name in ("own.stdq", "plain.stdq"))

    @initialize(timed=TEXTS, cues=TEXTS)
    def begin(self, timed, cues):
        self.index("timed", timed)
        self.index("cues", cues)

    @rule(recording=RECORDINGS, text=TEXTS)
    def index(self, recording, text):
        self.texts[recording] = text
        cues = (" ".join(text[at : at + 4]) for at in range(0, len(text), 4))
        [read] = stdq.read(subtitles(self.folder / "cues.srt", *cues))
        for archive in self.archive, self.plain:
            archive.add(read if recording == "cues" else transcript(" ".join(text), recording))

    @rule(
        recording=RECORDINGS,
        term=TERMS,
        back=st.integers(1, 9),
        size=st.integers(1, 3),
        everywhere=st.booleans(),
    )
    def correct(self, recording, term, back, size, everywhere):
        first = max(len(self.texts[recording]) - back, 0)
        heard = " ".join(self.texts[recording][first : first + size])
        at = (
            None
            if everywhere
            else f"{recording}@{0.4 * first if recording == 'timed' else 5 * (first // 4) + 2}"
        )
        tried = self.archive.correct(term, heard=heard, at=at, dry_run=True)
        assert self.archive.correct(term, heard=heard, at=at) == tried

    @rule(terms=st.lists(TERMS, min_size=1, max_size=3))
    def correct_a_list(self, terms):
        self.archive.correct_all(terms, threshold=0.05)

    @precondition(lambda self: self.archive.corrections())
    @rule(which=st.integers(0, 20))
    def take_back(self, which):
        listed = self.archive.corrections()
        one = listed[which % len(listed)]
        self.archive.correct(one["term"], heard=one["heard"], at=one["at"], forget=True)
        assert len(self.archive.corrections()) < len(listed)

    @rule(by_way_of=st.sampled_from(["stdq", "jsonl"]))
    def copy(self, by_way_of):
        shown = [self.archive.show(name) for name in self.texts], self.archive.corrections()
        between, target = (self.folder / f"{next(self.copies)}.{kind}" for kind in (by_way_of, "stdq"))
        stdq.copy(self.archive.name, between)
        stdq.copy(between, target)
        self.archive.close()
        self.archive = stdq.open(target)
        assert ([self.archive.show(name) for name in self.texts], self.archive.corrections()) == shown

    @invariant()
    def what_was_heard_never_changes(self):
        assert list(self.archive.transcripts()) == list(self.plain.transcripts())
        for name in self.texts:
            assert self.archive.show(name, format="ctm", as_heard=True) == self.plain.show(name, format="ctm")

    @invariant()
    def a_search_finds_a_name_as_often_as_the_text_has_it(self):
        shown = words(" ".join(self.archive.show(name) for name in self.texts).replace("'s", ""))
        for term in "Quart", "Langa":
            assert len(self.archive.search(term, method="exact", all=True)) == shown.count(term.lower())

    def teardown(self):
        with self.archive, self.plain:
            while listed := self.archive.exists() and self.archive.corrections():
                self.archive.correct(
                    listed[0]["term"], heard=listed[0]["heard"], at=listed[0]["at"], forget=True
                )
            assert all(self.archive.show(name) == self.plain.show(name) for name in self.texts)
        shutil.rmtree(self.folder)


TestOwner = Owner.TestCase
TestOwner.settings = settings(max_examples=25, stateful_step_count=12)
