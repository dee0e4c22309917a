import platform
import shlex
import sys
import sysconfig

import pytest
from packaging import tags

import stdq
from stdq.language.language import Language
from stdq.native import compiling
from stdq.passages.batch import PassageBatch
from stdq.passages.packing import pack
from stdq.passages.vocabulary import Vocabulary
from tests.support import transcript


@pytest.mark.reference("decode")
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


def test_so_is_one_whose_library_does_not_load(monkeypatch):
    writes_nonsense = "import sys; open(sys.argv[sys.argv.index('-o') + 1], 'w').write('x')"
    monkeypatch.setenv("CC", shlex.join([sys.executable, "-c", writes_nonsense]))
    assert compiling.system_compiler() is None


def test_installers_accept_the_wheels_tag_on_this_machine():
    assert compiling.target().tag in tags.platform_tags()


@pytest.mark.parametrize(
    ("stated", "machine", "zigs_name"),
    [
        ("macosx-14.6-arm64", "arm64", "aarch64"),
        ("macosx-10.9-universal2", "arm64", "aarch64"),
        ("macosx-10.9-universal2", "x86_64", "x86_64"),
        ("macosx-13.7-x86_64", "x86_64", "x86_64"),
    ],
)
def test_a_macs_tag_is_accepted_and_says_what_the_compilers_are_told(monkeypatch, stated, machine, zigs_name):
    monkeypatch.setattr(sysconfig, "get_platform", lambda: stated)
    monkeypatch.setattr(platform, "machine", lambda: machine)
    target = compiling.target()
    _, major, minor, processor = target.tag.split("_", 3)
    assert target.tag in tags.mac_platforms((14, 6), machine) and processor == machine
    assert target.cc == ("-arch", machine, f"-mmacosx-version-min={major}.{minor}")
    assert compiling.zig()[-2:] == ["-target", f"{zigs_name}-macos.{major}.{minor}"]
