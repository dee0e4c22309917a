"""A second listener for an archive's recordings: a CTC model's letters, stored as a further source."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import groupby

from stdq.archive import adding, contents, letters, teaching
from stdq.archive.letters import LEAST_SHARED, SOURCE
from stdq.archive.state import ArchiveState
from stdq.audio import media
from stdq.audio.recognise.ctc import ENGLISH, Listener
from stdq.errors import StdqError
from stdq.language.text.normalise import words
from stdq.model import IndexReport, Network, Progress, Transcript
from stdq.passages import frames
from stdq.passages.encoding import Entry

CHECKED_WORDS = 30  # fewer tell too little of whether the file is the right one


def listen(
    state: ArchiveState,
    recordings: Collection[str],
    model: str | None,
    channels: bool,
    progress: Progress | None,
) -> IndexReport:
    """Each recording is stored as soon as it is done, so a run that is stopped goes on where it was."""
    report = IndexReport()
    if not (waiting := list(_waiting(state, recordings, model, report))):
        if not (report.unchanged or report.failures):
            raise StdqError(f"No recording in {state.store.name} has media. Index them with --media FOLDER.")
        return report
    state.writable()  # better to know now than after the first recording
    listener = Listener(model or ENGLISH)
    lengths = [max(entry.seconds for entry in own) for own in waiting]
    done, total = 0.0, sum(lengths)

    def reached(share: float) -> None:
        if progress:
            progress(round(done + min(share, 1) * length), round(total))

    for own, length in zip(waiting, lengths):
        try:
            transcripts = list(_transcripts(state, listener, own, model, channels, reached))
        except StdqError as error:
            report.failures.append(str(error))
        else:
            _store(state, transcripts, model)
            report.indexed += 1
        reached(1)
        done += length
    return report


def _store(state: ArchiveState, transcripts: Sequence[Transcript], model: str | None) -> None:
    name = os.path.abspath(model) if model and os.path.isdir(model) else model
    if state.current_settings().get("listener") != name:  # a spoken query is heard by the same model
        teaching.save(state, {"listener": name})
    adding.add(state, transcripts)
    held = {one.key for one in contents.entries(state, [transcripts[0].recording]) if letters.is_letters(one)}
    if of_former_channels := held - {one.key for one in transcripts}:
        state.write(remove=of_former_channels)


def _waiting(
    state: ArchiveState, recordings: Collection[str], model: str | None, report: IndexReport
) -> Iterator[list[Entry]]:
    """The transcripts of each recording that is to be heard. The others go into the report."""
    for name, group in groupby(contents.named(state, recordings), lambda entry: entry.key.recording):
        every = [entry._replace(media=state.media.get(name, entry.media)) for entry in group]
        own = [entry for entry in every if entry.key.source != SOURCE]
        heard = [entry for entry in every if entry.key.source == SOURCE]
        is_outdated = own and any(
            letters.is_letters(one) and letters.has_other_media(one, own) for one in heard
        )
        if heard and not is_outdated:
            report.unchanged += 1
        elif not any(entry.media for entry in own):
            if recordings:
                report.failures.append(f'"{name}" has no media. Index it with --media FOLDER.')
        elif not model and all(entry.language != "en" for entry in own):
            report.failures.append(
                f'"{name}" is in the language "{own[0].language}", and the default model knows only English. '
                "Give --model a wav2vec2 model for that language."
            )
        else:
            yield own


def _transcripts(
    state: ArchiveState,
    listener: Listener,
    entries: Sequence[Entry],
    model: str | None,
    apart: bool,
    reached: Callable[[float], None],
) -> Iterator[Transcript]:
    """One for each channel of a recording."""
    # A translated track is no guide to the speech's language.
    own = state.settings().language.code if model else "en"
    ranked = sorted(entries, key=lambda entry: (entry.language != own, not entry.media))
    name, code = ranked[0].key.recording, ranked[0].language
    tracks = _tracks(ranked, apart)
    for number, (channel, (path, track)) in enumerate(tracks.items()):
        seconds, origin = media.duration(path), letters.fingerprint(path)
        heard = list(
            listener.listen(
                media.blocks(path, channel=track),
                code,
                lambda at: reached((number + at / (seconds or 1)) / len(tracks)),  # noqa: B023
            )
        )
        networks = [one.words for one in heard if one.words.slots]
        _check(state, [entry for entry in entries if entry.key.channel == channel], networks, path)
        yield Transcript(
            name,
            networks,
            channel=channel,
            source=SOURCE,
            duration=seconds,
            language=code,
            media=path,
            origin=origin,
            letters=list(frames.written([one.frames for one in heard])),
        )


def _tracks(entries: Sequence[Entry], apart: bool) -> dict[str, tuple[str, int | None]]:
    """For each channel of the transcripts: its file, and which of that file's channels it is. None is all."""
    paths: dict[str, str] = {}
    for entry in entries:
        paths[entry.key.channel] = paths.get(entry.key.channel) or entry.media or ""
    paths = {channel: path or max(paths.values()) for channel, path in sorted(paths.items())}
    tracks: dict[str, tuple[str, int | None]] = {}
    for channel, path in paths.items():
        sharing = [other for other in paths if paths[other] == path]
        count = media.channels(path)
        track = _track(channel, sharing) if count > 1 and (apart or len(sharing) > 1) else None
        if track is not None and not 0 <= track < count:
            raise StdqError(
                f'{path} has {count} channels, and none for the transcript\'s channel "{channel}".'
            )
        if track is not None or channel == sharing[0]:
            tracks[channel] = path, track
    return tracks


def _track(channel: str, channels: Sequence[str]) -> int:
    """Channels are called 1 and 2, 0 and 1, or A and B. Other names go by their order."""
    if channel.isdecimal():
        return int(channel) - ("0" not in channels)
    return (
        "ABCDEFGH".index(channel.upper()) if channel.upper() in set("ABCDEFGH") else channels.index(channel)
    )


def _check(state: ArchiveState, entries: Sequence[Entry], networks: Sequence[Network], path: str) -> None:
    def telling(some: Iterable[Network]) -> list[str]:
        every = (word for network in some for slot in network.slots for word in words(slot[0].word))
        return list(filter(letters.is_telling, every))

    heard = telling(networks)
    written = {word for one in contents.read(state.store, entries) for word in telling(one.networks)}
    shared = sum(map(written.__contains__, heard))
    if min(len(heard), len(written)) >= CHECKED_WORDS and shared < LEAST_SHARED * len(heard):
        raise StdqError(
            f"{path}: hardly a word that the model hears is in its transcript, so nothing was stored. "
            "Check that this is its file, and that the model is for its language."
        )
