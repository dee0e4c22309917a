import ctypes

import numpy as np
import pytest

import stdq
from stdq.language.language import Language
from stdq.passages.batch import PassageBatch
from stdq.passages.packing import pack
from stdq.passages.vocabulary import Vocabulary
from stdq.system import compiled, compiling
from tests.support import transcript


def test_an_array_of_another_type_or_with_holes_never_reaches_the_loops():
    sweep = compiled.function("sweep", np.int64, np.int64, np.float64, int, int, np.float64)
    nodes, values = np.arange(4), np.zeros(4)
    for wrong in nodes.astype(np.int32), nodes[::2]:
        with pytest.raises(ctypes.ArgumentError, match="unbroken array of int64"):
            sweep(wrong, nodes, values, 2, 0, values)


@pytest.mark.parametrize("cut", [slice(0), slice(-1), slice(30), slice(4, None)])
def test_a_passage_that_lacks_words_is_an_error_and_no_crash(cut):
    [passage] = pack(transcript("one two three"), Language("en")).passages()
    with pytest.raises(stdq.StdqError, match="damaged"):
        PassageBatch([passage._replace(numbers=passage.numbers[cut])])


def test_so_is_one_with_a_word_that_the_vocabulary_lacks():
    [passage] = pack(transcript("one two three"), Language("en")).passages()
    with pytest.raises(stdq.StdqError, match="damaged"):
        PassageBatch([passage._replace(vocabulary=Vocabulary.of(["one wun "]))])


@pytest.mark.parametrize("compiler", ["false", "no-such-compiler"])
def test_a_missing_or_broken_compiler_is_noticed(monkeypatch, compiler):
    monkeypatch.setenv("CC", compiler)
    assert compiling.system_compiler() is None
