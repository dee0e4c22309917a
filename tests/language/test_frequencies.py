import subprocess
import sys

import pytest
import wordfreq

from stdq.language.language import Language
from stdq.language.words.frequencies import Frequencies, word_list


def test_frequencies_are_wordfreqs_before_and_after_the_table_is_built():
    # The last byte of "ä" is also msgpack's mark of a string of four letters.
    words = ["the", "don't", "caterpillar", "aecom", "café", "zzzqqq", "rvin", "inen"]
    known = Frequencies(word_list("en"))
    scanned = [known.zipf(word) for word in words]
    assert scanned == known.zipfs(words)
    assert scanned == [known.table().get(word, 0) for word in words]
    assert scanned == [wordfreq.zipf_frequency(word, "en") for word in words]


def test_wordfreq_keeps_its_lists_where_and_as_they_are_read_here():
    for code, path in wordfreq.available_languages().items():
        assert word_list(code).samefile(path)
    assert Frequencies(word_list("sk")).table() == {
        word: round(wordfreq.freq_to_zipf(share), 2)
        for word, share in wordfreq.get_frequency_dict("sk").items()
    }


@pytest.mark.slow
@pytest.mark.parametrize("code", ["en", "de", "fi", "pl"])
def test_the_raw_bytes_give_each_word_what_the_table_does(code):
    table = Frequencies(word_list(code)).table()
    words = [*list(table)[::150], *sorted(table, key=lambda word: len(word.encode()))[-50:]]
    words += [word[:-1] for word in words if len(word) > 1]
    known = Frequencies(word_list(code))
    assert known.zipfs(words[:9000]) == [table.get(word, 0) for word in words[:9000]] and not known._table


def test_language_without_a_list_says_so():
    assert Language("de").has_frequencies
    assert not Language("xx").has_frequencies
    assert Language("xx").zipf("word") == 0


def test_plain_words_need_no_heavy_import():
    code = """import sys
from stdq.language.language import Language
english = Language("en")
english.zipf("word"), english.sounds("word"), english.readings(["some", "words"])
print(*sorted({"wordfreq", "unicode_rbnf", "simplemma"} & set(sys.modules)))"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""
