import pytest

from stdq.errors import UsageError
from tests.support import transcript


def heard(archive, term, method="split", **options):
    return sorted(hit.heard for hit in archive.search(term, method=method, all=True, **options))


def test_compound_is_found_where_the_recogniser_split_it(archive):
    archive.add(transcript("die adjazenz liste im sitzung saal und die adjazenzliste ist eine liste"))
    assert heard(archive, "Adjazenzliste") == ["adjazenz liste", "adjazenzliste"]
    assert heard(archive, "im Sitzungssaal") == ["im sitzung saal"]
    assert heard(archive, "Einkaufsliste") == []


def test_each_algorithm_finds_what_its_look_up_allows(archive):
    archive.add(transcript("start menge und sitzung saal und adjacenz liste"))
    terms = "Startmenge", "Sitzungssaal", "Adjazenzliste"
    found = {
        algorithm: [len(heard(archive, term, algorithm=algorithm)) for term in terms]
        for algorithm in ("greedy", "interfixes", "edits", "bk-tree")
    }
    assert found == {"greedy": [1, 0, 0], "interfixes": [1, 1, 0], "edits": [1, 1, 1], "bk-tree": [1, 1, 1]}
    assert heard(archive, "Adjazenzliste", edits=0) == []
    with pytest.raises(UsageError, match="no algorithm"):
        heard(archive, "Startmenge", algorithm="magic")


def test_parts_find_their_compound(archive):
    archive.add(transcript("eine Datenbank für den Arbeitsmarkt"))
    assert heard(archive, "daten bank") == ["Datenbank"]
    assert heard(archive, "den arbeit markt") == ["den Arbeitsmarkt"]


def test_split_and_expand_finds_both_kinds_of_error(archive):
    archive.add(transcript("film förderung oder filmpörterunk"))
    assert heard(archive, "Filmförderung") == ["film förderung"]
    hits = archive.search("Filmförderung", method="split+expand", limit=2)
    assert [hit.heard for hit in hits] == ["film förderung", "filmpörterunk"]


def test_the_best_system_of_the_thesis_expands_by_pronunciation(archive):
    archive.add(transcript("die daten bank von maier und meter"))
    [split] = archive.search("Datenbank", method="split+phones", limit=1)
    by_sound, by_letter = (
        archive.search("Meyer", method=name, limit=1) for name in ("split+phones", "split+expand")
    )
    assert (split.heard, by_sound[0].heard, by_letter[0].heard) == ("daten bank", "maier", "meter")
