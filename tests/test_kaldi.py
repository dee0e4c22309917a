"""Kaldi's own programs judge stdq's files and figures. `make kaldi` installs them and runs these."""

import re

import pytest
from rapidfuzz.distance import Levenshtein

import stdq
from benchmarks import kaldi_files
from benchmarks.kaldi_files import FRAMES, Symbols
from stdq.evaluation.nist import read_detections
from stdq.evaluation.scoring import Reference
from stdq.evaluation.terms import read_terms
from stdq.lexicon.dictionary import Dictionary
from tests.lexicon.test_sub_words import inputs
from tests.support import run, shared

pytestmark = pytest.mark.skipif(not kaldi_files.PROGRAMS, reason="needs Kaldi: run `make kaldi`")


def test_arpa2fst_takes_the_hybrid_model_and_it_spells_a_new_word_in_units(tmp_path):
    run("lexicon", "hybrid", *inputs(tmp_path), "--prefix", tmp_path / "hybrid")
    words, phones = Symbols(), Symbols()
    entries = Dictionary(tmp_path / "hybrid.dict").entries
    (tmp_path / "L.txt").write_text(kaldi_files.lexicon(entries, words, phones))
    words.update({name: words[name] for name in ("<s>", "</s>", "<unk>", "#0")})
    words.write(tmp_path / "words.txt")
    said = ["K", "AE", "T", "SH", "IH", "P", "B", "AA", "K", "S"]
    arcs = (f"{at} {at + 1} {phones[phone]}\n" for at, phone in enumerate(said))
    (tmp_path / "said.txt").write_text("".join(arcs) + f"{len(said)}\n")
    (tmp_path / "back-off").write_text(f"{words['#0']} 0\n")
    printed, _ = kaldi_files.run(
        "arpa2fst --disambig-symbol='#0' --read-symbol-table=words.txt hybrid.lm"
        " | fstrelabel --relabel_ipairs=back-off | fstarcsort > G.fst"
        " && fstcompile L.txt | fstarcsort > L.fst"
        " && fstcompile --acceptor said.txt | fstcompose - L.fst | fstcompose - G.fst | fstshortestpath"
        " | fstproject --project_type=output | fstrmepsilon | fsttopsort | fstprint --osymbols=words.txt",
        tmp_path,
    )
    assert "WARNING" not in printed
    assert re.findall(r"^\d+\t\d+\t\d+\t(\S+)", printed, re.M) == ["cat", "/sh_ih_p/", "/b_aa_k_s/"]


def test_compute_atwv_agrees_with_stdq_score(tmp_path):
    task = shared("corpora/earnings")
    files = {
        "ecf": task / "task.ecf.xml",
        "rttm": task / "reference.rttm.gz",
        "terms": task / "terms.kwlist.xml",
    }
    reference, numbers = Reference.read(files["ecf"], files["rttm"]), Symbols()

    def line(term, recording, start, end, score):
        return f"{term} {numbers[recording]} {round(FRAMES * start)} {round(FRAMES * end)} {score}\n"

    said = [(term.id, at) for term in read_terms(files["terms"]) for at in reference.occurrences(term.text)]
    (tmp_path / "said").write_text(
        "".join(line(term, at.recording, at.start, at.end, 1) for term, at in said)
    )
    found = read_detections(task / "sample.kwslist.xml.gz")
    yes = [(term, one) for term, own in found.items() for one in own if one.decision]
    (tmp_path / "found").write_text(
        "".join(line(term, one.recording, one.start, one.start + one.duration, 1) for term, one in yes)
    )
    printed, _ = kaldi_files.run(f"compute-atwv {reference.ecf.seconds} ark:said ark:found", tmp_path)
    # Kaldi wants the two middles within half a second. NIST allows that much beyond each end of the word.
    own = stdq.score(task / "sample.kwslist.xml.gz", **files).atwv
    assert float(re.search(r"aproximate ATWV = (\S+)", printed)[1]) == pytest.approx(own, abs=0.002)


def test_lattice_mbr_decode_agrees_with_the_networks_best_path(tmp_path):
    words, paths = Symbols(), sorted(shared("corpora/audiobooks/lattices").glob("*.slf.gz"))[::10]
    (tmp_path / "1.lat").write_text("".join(kaldi_files.lattice(path, words) for path in paths))
    words.write(tmp_path / "words.txt")
    kaldi_files.run("lattice-mbr-decode ark:1.lat ark,t:best", tmp_path)
    theirs = {
        name: list(map(int, ids))
        for name, *ids in map(str.split, (tmp_path / "best").read_text().splitlines())
    }
    edits = sure = sure_and_theirs = 0
    for one in stdq.read(tmp_path / "1.lat", frame_shift=1 / FRAMES):
        best = [slot[0] for slot in one.networks[0].slots if slot[0].word]
        differing = Levenshtein.editops([words[word.word] for word in best], theirs[one.recording])
        changed = {at for edit, at, _ in differing if edit != "insert"}
        certain = {at for at, word in enumerate(best) if word.posterior > 0.6}
        edits, sure, sure_and_theirs = (
            edits + len(differing),
            sure + len(certain),
            sure_and_theirs + len(certain - changed),
        )
    # The two gather words into slots in different ways, so they may part where rivals are close.
    assert sure_and_theirs > 0.995 * sure
    assert edits < 0.05 * sum(map(len, theirs.values()))
