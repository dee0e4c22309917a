"""The fixtures, which all say "send it to the café office", and ways to read and search a text."""

import io
import zipfile
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import stdq

FIXTURES = Path(__file__).parent / "fixtures"
BY_FORMAT = {path.stem: path for path in sorted(FIXTURES.glob("*.*"))} | {
    "kaldi-lattice": FIXTURES / "kaldi-lattice" / "1.lat",
    "kaldi-sausage": FIXTURES / "kaldi-sausage" / "1.sau",
}


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def word_file(body):
    """The bytes of a Word file with this XML in its body."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        namespace = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
        text = f'<w:document xmlns:w="{namespace}"><w:body>{body}</w:body></w:document>'
        archive.writestr(zipfile.ZipInfo("word/document.xml"), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def paragraphs(text):
    return "".join(f"<w:p><w:r><w:t>{line}</w:t></w:r></w:p>" for line in text.split("\n"))


def subtitles(*texts, seconds=1):
    """SubRip cues that follow each other."""
    return "".join(
        f"{at + 1}\n00:00:{at * seconds:02},000 --> 00:00:{(at + 1) * seconds:02},000\n{text}\n\n"
        for at, text in enumerate(texts)
    )


def turns(path, **options):
    """Each speaker's turn, as `Name: words`."""
    networks = (network for each in stdq.read(path, **options) for network in each.networks)
    return [f"{turn.speaker}: {' '.join(slot[0].word for slot in turn.slots)}" for turn in networks]


def slots(path, **options):
    return [
        slot for each in stdq.read(path, **options) for network in each.networks for slot in network.slots
    ]


def best_path(path, **options):
    return " ".join(slot[0].word for slot in slots(path, **options) if slot[0].word)


def found(path, *terms, **options):
    """Every literal hit of each term, in time order, by way of a new archive."""
    with TemporaryDirectory() as folder, stdq.open(Path(folder, "a.stdq"), language="en") as archive:
        archive.add(stdq.read(path, **options))
        hits = archive.search_all(terms, method="exact", all=True)
        return [sorted(each, key=lambda hit: hit.start) for each in hits]


def scc_line(time, text, before="9420 9470", after="942f"):
    """A caption in CEA-608's pairs of bytes, each with odd parity. By default it pops on."""
    data = text.replace("é", "\\").encode() + b"\0" * (len(text) % 2)
    pairs = bytes(byte | 0x80 * (byte.bit_count() % 2 == 0) for byte in data).hex(" ", 2)
    return f"{time}\t{before} {pairs} {after}\n\n"


def stl_file(*cues):
    """EBU STL at 25 frames a second. A cue is a start and an end in whole seconds, and its bytes of text."""

    def code(time):
        return bytes([time // 3600, time // 60 % 60, time % 60, 0])

    blocks = (
        bytes([0, at, 0, 0xFF, 0]) + code(start) + code(end) + bytes([20, 2, 0]) + text.ljust(112, b"\x8f")
        for at, (start, end, text) in enumerate(cues)
    )
    return b"850STL25.0110009".ljust(1024) + b"".join(blocks)


def video(path, *tracks):
    """A Matroska or MP4 file of four silent seconds. A track is a codec, a language, and a text a second."""
    import av

    with av.open(str(path), "w") as container:
        sound = container.add_stream("flac", rate=8000, layout="mono")
        streams = [container.add_mux_stream(codec) for codec, *_ in tracks]
        for stream, (_, language, *_) in zip(streams, tracks):
            stream.time_base, stream.metadata["language"] = Fraction(1, 1000), language
        silence = av.AudioFrame.from_ndarray(np.zeros((1, 32000), np.int16), "s16", "mono")
        silence.sample_rate, silence.pts = 8000, 0
        container.mux([*sound.encode(silence), *sound.encode()])
        for stream, (codec, _, *texts) in zip(streams, tracks):
            for at, text in enumerate(texts, 1):
                data = text.encode() if isinstance(text, str) else text
                packet = av.Packet(len(data).to_bytes(2) + data if codec == "mov_text" else data)
                packet.stream, packet.time_base = stream, Fraction(1, 1000)
                packet.pts, packet.dts, packet.duration = 1000 * at, 1000 * at, 1000
                container.mux(packet)
    return path
