import pytest

import stdq
from tests.support import transcript


def test_an_unknown_word_is_found_through_any_of_its_forms_in_units(location):
    said = {
        "two units": "the /k_ae_t/:0.8 /f_ih_sh/:0.5 swims",
        "three units": "the /k_ae/ cut:0.7|/t_f/:0.3 /ih_sh/ swims",
        "other phones": "the /k_ae_t/ /d_ih_sh/ swims",
    }
    with stdq.open(location, language="en") as archive:
        archive.add(transcript(text, recording=name) for name, text in said.items())
        found = archive.search("catfish swims", method="multigrams", all=True)
        assert [(hit.recording, hit.score) for hit in found] == [
            ("two units", 0.4),
            ("three units", pytest.approx(0.3)),
        ]
        assert archive.search("dogfish", method="multigrams", all=True) == []
