"""`stdq.open` and `Archive`: all that a program, the commands and the page use of an archive.

The methods that need heavy modules import them when they are called, so that a search starts quickly.
"""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack

from stdq.archive import contents, migrating, searching, teaching
from stdq.archive.settings import RequestedSettings
from stdq.archive.state import ArchiveState
from stdq.errors import UsageError
from stdq.files.opening import FilePath
from stdq.model import FollowReport, Hit, Hits, IndexReport, Progress, Seconds, Transcript
from stdq.query.options import Options, SearchOptions
from stdq.store.base import EngineOptions

if TYPE_CHECKING:
    from stdq.evaluation.report import Report
    from stdq.ingest.reading import ReadOptions


def open(
    location: FilePath,
    *,
    language: str | None = None,
    pronouncer: str | None = None,
    lexicon: FilePath | None = None,
    shards: int | None = None,
    replicas: int | None = None,
    hypotheses: bool = True,
    media: FilePath | None = None,
) -> "Archive":
    """Open an archive. If there is none, the first `add` or `index` makes it with these settings.

    Args:
        location: A file's path, or a URL on OpenSearch or Elasticsearch, as in "http://localhost:9200/talks".
        language: A code such as "de", for the transcripts that you add and that state none. By default
            the archive's, which is that of its first transcript, or else "en".
        pronouncer: How words are turned into sounds: "rules" (the default) or "espeak".
        lexicon: A file of pronunciations, which go before the pronouncer's.
        shards: The number of shards, on an engine.
        replicas: The number of replicas, on an engine.
        hypotheses: Whether to keep a document for each hypothesis on an engine. Only dashboards use them.
        media: A folder of audio and video files that are named like their recordings. They go before
            the files that the recordings were indexed with, and `index` links them.

    Returns:
        The archive. Close it, or use it in a `with` block.

    Raises:
        StdqError: The location holds something else, is damaged or cannot be reached. Or the archive
            was made with another pronouncer or lexicon, or by a newer stdq.
    """
    requested = RequestedSettings(language, pronouncer, lexicon)
    files = {}
    if media:
        from stdq.ingest.folders import media_in

        files = media_in(Path(media))
    state = ArchiveState(location, requested, EngineOptions(shards, replicas, hypotheses), migrating.upgrade)
    state.media = files
    return Archive(state)


class Archive:
    """Indexed transcripts. Made by `stdq.open`. Use it from one thread at a time.

    Every method raises `StdqError` if the store fails. All but `add`, `index`, `follow` and `exists` also
    raise it if there is no archive yet.

    Attributes:
        name: The path or URL, without a password.
    """

    def __init__(self, state: ArchiveState) -> None:
        self._state, self.name = state, state.store.name

    def add(self, transcripts: Transcript | Iterable[Transcript]) -> int:
        """Index transcripts. Each replaces the one with the same recording, channel and source.

        Args:
            transcripts: One transcript or many, from `stdq.read` or of your own making.

        Returns:
            How many of them were new or changed.

        Raises:
            StdqError: A name is empty or not text, or a time or posterior is out of range.
        """
        from stdq.archive import adding

        report = adding.add(
            self._state, [transcripts] if isinstance(transcripts, Transcript) else transcripts
        )
        return report.indexed + report.updated

    def index(
        self,
        *paths: FilePath,
        metadata: FilePath | None = None,
        replace: bool = False,
        progress: Progress | None = None,
        **options: "Unpack[ReadOptions]",
    ) -> IndexReport:
        """Read files and folders on all cores and index them, as `stdq index` does.

        Args:
            paths: Files, and folders to look through. Without any, only the metadata changes.
            metadata: A sheet, JSON Lines or an RSS feed with the recordings' titles, dates and other keys.
            replace: Let a transcript replace the one with its name, even if it is another file's speech.
            progress: Is called with the number of files done, and their total.
            options: As for `stdq.read`. In a folder, `format` takes only the files of that format.

        Returns:
            What was done. A file that cannot be read is left out and named in `failures`.

        Raises:
            StdqError: An option or the metadata is wrong, or there is no transcript among the files.
        """
        from stdq.archive import indexing

        return indexing.index(self._state, list(map(Path, paths)), options, metadata, replace, progress)

    def follow(
        self,
        feed: str,
        folder: FilePath,
        *,
        latest: int | None = None,
        transcribe: bool = False,
        recogniser: str = "whisper",
        model: str | None = None,
        progress: Progress | None = None,
    ) -> FollowReport:
        """Bring a folder and the archive up to date with a podcast's feed, as `stdq follow` does.

        Args:
            feed: The address of an RSS feed.
            folder: Where the episodes' files are kept. It is made if there is none.
            latest: Only so many of the newest episodes.
            transcribe: Download and recognise the episodes that have no transcript.
            recogniser, model: For that: "whisper" or "pocketsphinx", and its model by name or folder.
            progress: Is called with the number of episodes done, and their total.

        Returns:
            What was done. An episode that fails is left out and named in `failures`.

        Raises:
            StdqError: The feed cannot be fetched or read, or another run is using the folder.
        """
        from stdq.archive import following

        recognising = following.Recognising(recogniser, model) if transcribe else None
        return following.follow(self._state, feed, Path(folder), latest, recognising, progress)

    def listen(
        self,
        *recordings: str,
        model: str | None = None,
        channels: bool = False,
        progress: Progress | None = None,
    ) -> IndexReport:
        """Run a CTC model over the media, and store what it hears as the source "letters".

        Args:
            recordings: Their names. By default all that have media. One whose file was heard is skipped.
            model: A wav2vec2 or HuBERT model, by Hugging Face name or folder. English has a default.
            channels: A recording whose transcripts have only one channel is heard on that side of its file
                alone. One with several channels is always taken apart.
            progress: Is called with the seconds of speech done, and their total.

        Returns:
            The number of recordings that were `indexed` and `unchanged`, and the `failures`.

        Raises:
            StdqError: The "transcribe" extra or the model is missing, or no recording has media.
        """
        from stdq.archive import listening

        return listening.listen(self._state, set(recordings), model, channels, progress)

    def remove(self, *recordings: str, source: str | None = None) -> int:
        """Take recordings out.

        Args:
            recordings: Their names.
            source: Take out only what this recogniser wrote.

        Returns:
            How many transcripts were removed.

        Raises:
            StdqError: The archive lacks one of the recordings. Nothing is removed then.
        """
        return contents.remove(self._state, set(recordings), source)

    def search(self, term: str = "", **options: Unpack[SearchOptions]) -> Hits:
        """Find where a term was said.

        Args:
            term: A word or a phrase. With `like` it may be left out, and is then whatever was said there.
            options: What matches, where to look, and what is returned. docs/library.md lists them.

        Returns:
            A list of the hits, by default the likeliest first. Its `total` counts those beyond `limit` too.

        Raises:
            StdqError: The term is empty, an option is misspelt or out of range, or a filter names
                a recording, source or key that the archive lacks.
        """
        if (like := options.get("like")) and not term:
            return searching.by_example(self._state, like, Options.of(options))
        return next(self.search_all([term], **options))

    def search_all(
        self, terms: Iterable[str | Sequence[str]], **options: Unpack[SearchOptions]
    ) -> Iterator[Hits]:
        """Search for many terms. This is faster than one `search` for each.

        Args:
            terms: Words or phrases. A term with aliases is a list of them, with its own name first.
            options: What matches, where to look, and what is returned. docs/library.md lists them.

        Returns:
            An iterator over each term's hits, in the order of the terms.

        Raises:
            StdqError: As for `search`.
        """
        if isinstance(terms, str):
            raise UsageError("search_all takes a list of terms. For one term, call search.")
        parsed = list(map(searching.parsed, terms))
        return searching.Search(self._state, Options.of(options)).results(parsed)

    def about(
        self, words: str | Sequence[str], *, loose: bool = True, **options: Unpack[SearchOptions]
    ) -> list[dict[str, Any]]:
        """Find the recordings that are about some words.

        Args:
            words: A text, with its phrases in double quotes. Or a list, each a word or a phrase.
            loose: Leave out everyday words, find other forms too, and take a phrase that was never said word
                by word. If false, the recordings are those of the hits that `search_all` gives.
            options: As for `search`. `limit` and `sort` are for the recordings. By default all are returned.

        Returns:
            For each, the best first: its `recording`, `title`, `date`, `score` and `seconds`; its best few
            `hits`; and its `mentions`, which has for each `term` the number of YES `hits` and of `maybe`, and
            their `starts`.

        Raises:
            StdqError: As for `search`.
        """
        from stdq.archive.about import About

        return About(self._state, Options.of(options), loose).rows(words)

    def suggest(self, term: str, *, forms: bool = True) -> dict[str, Any]:
        """Tell what else to search for.

        Args:
            term: A word or a phrase.
            forms: Whether to look for its other forms. That may have to load a dictionary.

        Returns:
            `meant` is a near spelling that is common, if the term is hardly written, and else None. `forms`
            lists the other forms that were said, which `inflect` finds. Each has its `term` and `count`.
        """
        from stdq.archive import suggesting

        return suggesting.suggest(self._state, term, forms)

    def complete(self, text: str, *, limit: int = 8) -> list[str]:
        """Finish the last word of a text with the archive's words and names.

        Args:
            text: What was typed so far.
            limit: The most to return.

        Returns:
            Whole texts, the likeliest first.
        """
        from stdq.archive import suggesting

        return suggesting.complete(self._state, text, limit)

    def search_spoken(
        self,
        clip: FilePath,
        *,
        recogniser: str | None = None,
        model: str | None = None,
        **options: Unpack[SearchOptions],
    ) -> Hits:
        """Find the term that is said in an audio file.

        Args:
            clip: An audio file of up to ten seconds.
            recogniser: "pocketsphinx" (the default for English) or "whisper".
            model: The recogniser's model, by name or folder.
            options: What matches, where to look, and what is returned. docs/library.md lists them.

        Returns:
            The hits, the likeliest first.

        Raises:
            StdqError: The "audio" or "transcribe" extra is missing, or no word is recognised in the clip.
        """
        from stdq.audio.by_example.alternatives import Clip

        name = os.path.basename(clip)
        return searching.by_example(self._state, name, Options.of(options), Clip(clip, recogniser, model))

    def watch(
        self,
        terms: Iterable[str | Sequence[str]],
        state: FilePath,
        *,
        again: bool = False,
        **options: Unpack[SearchOptions],
    ) -> AbstractContextManager[list[list[Hit]]]:
        """Search only what was indexed since the last call with this state file. Use it in a `with` block.

        Args:
            terms: As for `search_all`.
            state: A file in which stdq notes what it has seen. It is written when the block ends without an
                error, so a run that fails loses no hit. Calls with the same file take turns.
            again: Search once more what the last call with anything new did, and leave the state as it is.
            options: As for `search`, but without `limit`.

        Returns:
            A context manager that gives a list of hits for each term.

        Raises:
            StdqError: As for `search`, or the state file is something else or cannot be written.
        """
        from stdq.archive import watching

        parsed = list(map(searching.parsed, [terms] if isinstance(terms, str) else terms))
        return watching.watch(self._state, parsed, Path(state), Options.of(options), again)

    def mark(self, term: str, *, heard: str | None = None, at: str | None = None, right: bool | None) -> None:
        """Say whether a spelling, or one place, is the term. Every later search for the term heeds that.

        Args:
            term: The word or phrase that is searched for.
            heard: What the recogniser wrote. If right, it is a YES everywhere. If wrong, it is never a hit.
            at: In place of `heard`, one hit, as "RECORDING@TIME" in seconds or as h:mm:ss. If it is right,
                so is probably the same spelling elsewhere in that recording.
            right: True or False. None forgets an earlier mark.

        Raises:
            StdqError: The term has no hit at that place, or there is no such mark to forget.
        """
        from stdq.archive import marking

        marking.mark(self._state, term, heard, at, right)

    def marks(self) -> list[dict[str, Any]]:
        """Returns each mark's `term`, `heard`, `right` and `at`, which is None for a spelling."""
        from stdq.archive import marking

        return marking.listed(self._state)

    def names(
        self, *, progress: Progress | None = None, **options: Unpack[SearchOptions]
    ) -> list[dict[str, Any]]:
        """List the people, products, places and jargon, as the transcripts read with their corrections.

        Args:
            progress: Is called with the number of transcripts read, and their total.
            options: `limit`, and those of `search` that narrow it or combine terms.

        Returns:
            For each, the commonest first: its `name`; the `count` of its mentions and of its `recordings`;
            how many of the mentions are `doubtful`, by a rough guess; a place to listen, as `recording`,
            `start` and `link`; and its other `spellings`, each with `heard`, `count` and such a place.

        Raises:
            StdqError: As for `search`.
        """
        from stdq.archive.names import Names

        return Names(self._state, Options.of(options)).rows(progress)

    def correct(
        self,
        term: str,
        *,
        heard: str | None = None,
        at: str | None = None,
        speaker: str | None = None,
        recording: str | None = None,
        forget: bool = False,
        dry_run: bool = False,
    ) -> list[dict[str, Any]]:
        """Change what the transcripts say, or what a speaker is called. What the recogniser wrote is kept.

        Args:
            term: What was said, or the speaker's name.
            heard: What the recogniser wrote in its place. Case and the punctuation round it do not count.
            at: Only there, as "RECORDING@TIME". By default everywhere, in later recordings too.
            speaker: In place of `heard`, the label to rename. Two labels with one name are merged.
            recording: Rename the speaker only in the recordings that fit this glob.
            forget: Take this correction back.
            dry_run: Only tell what would change.

        Returns:
            Each change: its `recording`, `channel`, `source` and `start`, the `old` and the `new` text, and
            the rest of its sentence `before` and `after` it. For a speaker, `start` is None.

        Raises:
            StdqError: The words or the speaker are not there, or there is no such correction to take back.
        """
        from stdq.archive import changes, correcting

        asked = term, heard, at, speaker, recording, forget
        return changes.carry_out(self._state, lambda context: correcting.edits(context, *asked), dry_run)

    def correct_all(
        self,
        terms: Iterable[str],
        *,
        spellings: Mapping[str, str] | None = None,
        threshold: float | None = None,
        forget: bool = False,
        dry_run: bool = False,
        progress: Progress | None = None,
    ) -> list[dict[str, Any]]:
        """Correct every sure hit of some terms. Where two claim one place, the likelier wins.

        Args:
            terms: Words or phrases, spelt as the transcripts should have them.
            spellings: Wrong spellings, each with its term. They are corrected wherever they are written.
            threshold: The score from which a hit is sure. The default is 0.5.
            forget: Take back what this method has done for these terms.
            dry_run: Only tell what would change.
            progress: Is called with the number of terms searched, and their total.

        Returns:
            The changes, as from `correct`.

        Raises:
            StdqError: A term is empty or too long, or there is nothing to take back.
        """
        from stdq.archive import changes, correcting_lists

        if isinstance(terms, str):
            raise UsageError("correct_all takes a list of terms.")
        asked = list(terms), spellings or {}, threshold, forget, progress
        return changes.carry_out(
            self._state, lambda context: correcting_lists.edits(context, *asked), dry_run
        )

    def corrections(self) -> list[dict[str, Any]]:
        """List the corrections.

        Returns:
            For each, the `term`, `heard`, `at`, `speaker` and `recording` that `correct` takes, or None.
            It is `set_aside` if it is for a place whose words have changed since.
        """
        from stdq.archive import corrections

        return corrections.listed(self._state)

    def show(
        self,
        recording: str,
        *,
        at: Seconds | str | None = None,
        format: str = "text",
        source: str | None = None,
        as_heard: bool = False,
    ) -> str:
        """Write a recording out.

        Args:
            recording: Its name.
            at: Only the half minute before and after this time, in seconds or as h:mm:ss.
            format: "text" (paragraphs with times and speakers), "srt", "vtt" or "ctm".
            source: Whose transcript. By default the one with the most times, in the archive's language.
            as_heard: Leave the corrections out.

        Returns:
            The recogniser's best path in that format.

        Raises:
            StdqError: The archive has no such recording or source, or it ends before `at`.
        """
        from stdq.archive import showing

        return showing.show(self._state, recording, at, format, source, as_heard)

    def export(
        self,
        hits: Iterable[Hit],
        path: FilePath,
        *,
        format: str | None = None,
        padding: Seconds = 1.0,
        fps: float = 25.0,
    ) -> int:
        """Write hits to a file, or cut their audio.

        Args:
            hits: From any searches, in the order that you want.
            path: The file, or for clips a folder.
            format: An output format of `stdq search`, such as "csv", "edl" or "eaf". Or "wav" for one
                file with all the hits' audio, or "clips" for a file each. By default by the extension.
            padding: For audio and "edl", the seconds before and after each hit.
            fps: For "edl", the frames a second.

        Returns:
            How many hits were written. One that has no audio to cut is left out, with a warning.

        Raises:
            StdqError: The format is unknown or the extension is another's, or the "audio" extra is missing.
        """
        from stdq.archive import exporting

        return exporting.export(self._state, list(hits), Path(path), format, padding, fps)

    def check(self, *, progress: Progress | None = None) -> list[str]:
        """Read the whole archive, and tell whether it is as it was written.

        Args:
            progress: Is called with the number of transcripts read, and their total.

        Returns:
            A sentence for each fault, so an empty list if it is whole. `stdq.copy` can rescue what is.
        """
        from stdq.archive import checking

        return checking.check(self._state, progress)

    def exists(self) -> bool:
        """Returns whether the archive has been made."""
        return self._state.load() is not None

    def info(self) -> dict[str, Any]:
        """Returns the archive's totals and settings, as `stdq info --json` prints them."""
        return contents.info(self._state)

    def contents(self, *recordings: str) -> list[dict[str, Any]]:
        """List transcripts without reading them.

        Args:
            recordings: Only those of these recordings. By default all.

        Returns:
            For each: its `recording`, `channel`, `source`, `seconds`, `hypotheses`, `media`, `language` and
            `speakers`, and its recording's `title`, `date`, `url` and `metadata`.
        """
        return list(contents.rows(self._state, set(recordings)))

    def transcripts(self, *recordings: str, corrected: bool = False) -> Iterator[Transcript]:
        """Read transcripts back, one at a time.

        Args:
            recordings: Only those of these recordings. By default all.
            corrected: With the corrections written in. By default as the recogniser wrote them.

        Returns:
            An iterator over the transcripts, ordered by recording, channel and source.
        """
        entries = contents.entries(self._state, set(recordings))
        overlay = self._state.context(Options()).overlay if corrected else None
        return contents.read(self._state.store, entries, overlay)

    def vocabulary(self) -> dict[str, int]:
        """Returns every word in its normalised form, with the number of passages that hold it."""
        self._state.settings()
        return dict(self._state.store.word_counts())

    def revision(self) -> object:
        """Returns a value that stays equal until some program changes the archive. It is for caches."""
        self._state.settings()
        return self._state.store.revision()

    def tune(
        self,
        *,
        ecf: FilePath,
        rttm: FilePath,
        terms: FilePath,
        encoding: str | None = None,
        progress: Progress | None = None,
    ) -> tuple["Report", "Report"]:
        """Fit the default search to this archive's recogniser, and keep the weights with the archive.

        Args:
            ecf, rttm, terms, encoding: As for `stdq.score`. Give terms like those you will search for.
            progress: Is called with the number of terms searched, and their total.

        Returns:
            The reports before and after, as from `stdq.score`, cross-validated over recordings.

        Raises:
            StdqError: A file cannot be read, or the reference has too few terms or only one recording.
        """
        from stdq.archive import tuning
        from stdq.evaluation import scoring

        task = scoring.read_term_list(terms, encoding).terms, scoring.Reference.read(ecf, rttm, encoding)
        return tuning.tune(self._state, *task, progress)

    def reset_tuning(self) -> None:
        """Go back to the weights that stdq ships."""
        teaching.save(self._state, {"model": None})

    def save_hits(self, hits: Iterable[Hit]) -> None:
        """Keep hits on the engine, for the dashboard.

        Args:
            hits: From a search. Saving a hit again replaces it.

        Raises:
            StdqError: The archive is a file.
        """
        from stdq.output.fields import record

        self._state.writable().save(map(record, hits))

    def show_query(self, terms: Iterable[str | Sequence[str]], **options: Unpack[SearchOptions]) -> str:
        """Search an engine, and tell what was asked of it.

        Args:
            terms, options: As for `search_all`.

        Returns:
            The requests, as text to paste into the console of Dev Tools.

        Raises:
            StdqError: As for `search`, or the archive is a file.
        """
        with self._state.store.logging_requests() as log:
            list(self.search_all(terms, **options))
        return "\n".join(log)

    def install_dashboard(self, url: str, *, tenant: str = "global") -> str:
        """Install a dashboard of the archive's hypotheses and saved hits.

        Args:
            url: The engine's Kibana or OpenSearch Dashboards. For a Kibana space, end it with /s/SPACE.
            tenant: Whose dashboard it is, on OpenSearch with its security plugin. "global" is everybody's.

        Returns:
            The dashboard's URL.

        Raises:
            StdqError: The archive is a file or has no hypothesis documents, or the import is refused.
        """
        return self._state.store.install_dashboard(url, tenant)

    def close(self) -> None:
        """Give up the file or the connection, and the caches."""
        self._state.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
