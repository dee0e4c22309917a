"""A name is found in whichever form its accents were stored or typed."""

import unicodedata
from functools import partial

import pytest

from tests.support import transcript

composed, apart = (partial(unicodedata.normalize, form) for form in ("NFC", "NFD"))


def mixed(text):
    return composed(text[:4]) + apart(text[4:])


@pytest.mark.filterwarnings("ignore:Hits whose audio")
@pytest.mark.parametrize(("stored", "typed"), [(apart, composed), (composed, apart), (mixed, composed)])
def test_a_recording_speaker_and_source_are_found_in_any_form(archive, stored, typed):
    names = {"recording": "Köln/Müller", "speaker": "Zoë Šťastná", "source": "Gehör"}
    about = {stored("gäste"): stored("Jürgen")}
    own = transcript("wir treffen Gronwald", metadata=about, **{key: stored(names[key]) for key in names})
    archive.add([own, transcript("wir treffen uns", "Kunz")])
    name, speaker, source = map(typed, names.values())
    filters = [{key: typed(value)} for key, value in names.items()]
    for options in *filters, {"recording": typed("Köln/Mü*")}, {"recording": "K?ln/*"}:
        assert [hit.recording for hit in archive.search("treffen", **options)] == [own.recording]
    assert len(archive.search("treffen", where={typed("gäste"): typed("Jürgen")})) == 1
    assert archive.search(like=f"{name}@0.8-1.2")[0].heard == "Gronwald"
    assert len(archive.contents(name)) == len(list(archive.transcripts(name))) == 1
    assert "has no media" in archive.listen(name).failures[0]
    archive.mark("Gronwald", at=f"{name}@0.8", right=True)
    archive.correct("Grünwald", heard="Gronwald", at=f"{name}@0.8")
    archive.correct(stored("Chloé"), speaker=speaker, recording=name)
    assert "Chloé: wir treffen Grünwald" in archive.show(name, source=source)
    assert len(archive.search("treffen", speaker=typed("Chloé"))) == 1
    archive.correct(typed("Chloé"), speaker=stored(speaker), recording=own.recording, forget=True)
    assert archive.remove(name, source=source) == 1


def test_where_both_forms_are_recordings_each_is_itself(archive):
    archive.add([transcript("eins", composed("Müller")), transcript("zwei", apart("Müller"))])
    assert archive.remove(apart("Müller")) == 1
    assert "eins" in archive.show(apart("Müller"))
