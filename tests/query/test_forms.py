import pytest

import stdq
from stdq.errors import UsageError
from tests.support import transcript


def heard(archive, term, **options):
    return sorted(hit.heard for hit in archive.search(term, method="exact", **options))


def test_inflect_finds_other_forms_and_nothing_else(archive):
    archive.add(transcript("Wälder und Wald und Wall und Waldweg und großen Straßen und Quargblorflisten"))
    assert heard(archive, "Wald") == ["Wald"]
    assert (
        heard(archive, "Wald", inflect=True) == heard(archive, "Wäldern", inflect=True) == ["Wald", "Wälder"]
    )
    assert heard(archive, "große Straße", inflect=True) == ["großen Straßen"]
    assert heard(archive, "Quargblorfliste", inflect=True) == ["Quargblorflisten"]


def test_within_finds_parts_of_compounds_and_not_any_substring(archive):
    archive.add(transcript("Datenbanksystem Kundendatenbank Bank Preis Eiswürfel Reise Schulhof Bücherregal"))
    assert heard(archive, "Datenbank") == []
    assert heard(archive, "Datenbank", within=True) == ["Datenbanksystem", "Kundendatenbank"]
    assert heard(archive, "Eis", within=True) == ["Eiswürfel"]
    assert heard(archive, "Schule", within=True) == ["Schulhof"]
    assert heard(archive, "Buch", within=True) == ["Bücherregal"]


def test_language_without_a_dictionary_says_so(tmp_path):
    with stdq.open(tmp_path / "talks.stdq", language="xx") as archive:
        archive.add(transcript("word"))
        with pytest.raises(UsageError, match='none for "xx"'):
            archive.search("word", method="exact", inflect=True)
