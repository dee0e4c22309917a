"""Two ways to get more from Whisper small, on a part of `voices`: the table of docs/listening.md.

python -m benchmarks.whisper_rivals

One keeps its beam's other paths as rivals. The other asks it at search time how likely the term is in
place of what it wrote. stdq has neither, as neither pays for its cost.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from faster_whisper import WhisperModel
from faster_whisper.audio import pad_or_trim
from faster_whisper.tokenizer import Tokenizer

import stdq
from benchmarks.accuracy import figures, table
from benchmarks.listening import AUDIO, RECORDINGS, TASK, cross_validated, listened
from stdq.audio import media
from stdq.audio.recognise.pauses import utterances
from stdq.audio.recognise.whisper import Whisper
from stdq.audio.recognise.whisper_model import model_folder
from stdq.ingest import nbest
from stdq.query import decide, logistic, search
from stdq.query.options import Options
from stdq.query.term import QueryTerm
from stdq.training.tuning import detection

PART = RECORDINGS[:4]
BEAM, CHECKED = 5, (0.03, 0.9)  # paths; the scores of the misheard hits that are checked


class Window:
    """Up to 28 seconds of a recording, encoded by Whisper, and the task's words there."""

    def __init__(self, model, start, samples, words):
        self.model, self.text = model, Tokenizer(model.hf_tokenizer, True, "transcribe", "en")
        self.words = [
            word
            for word in words
            if start <= word.start + word.duration / 2 < start + len(samples) / media.RATE
        ]
        features = model.feature_extractor(samples)
        self.frames, self.encoded = features.shape[1], model.encode(pad_or_trim(features))

    def network(self):
        prompt = [*self.text.sot_sequence, self.text.no_timestamps]
        options = {"beam_size": BEAM, "num_hypotheses": BEAM, "return_scores": True, "max_length": 200}
        [beam] = self.model.model.generate(self.encoded, [prompt], **options)
        paths = [list(map(stdq.Hypothesis, self.text.decode(ids).split())) for ids in beam.sequences_ids]
        # The scores are means over the tokens. The task's own words stay the best path.
        weights = nbest.from_likelihoods(
            [score * len(ids) for score, ids in zip(beam.scores, beam.sequences_ids)]
        )
        return stdq.Network(
            nbest.align([self.words, *paths], [sum(weights) + 0.1, *weights], [False, *[True] * len(paths)])
        )

    def likelihood(self, words):
        tokens = self.text.encode(" " + " ".join(words))
        [aligned] = self.model.model.align(self.encoded, self.text.sot_sequence, [tokens], self.frames)
        return np.log(np.array(aligned.text_token_probs) + 1e-12).sum()

    def gain(self, term, match):
        """How much likelier the text is with the term in place of the match."""
        own = [
            at
            for at, word in enumerate(self.words)
            if match.start_ms <= round(1000 * word.start) < match.end_ms
        ]
        if not own:
            return 0.0
        near = [word.word for word in self.words]
        written = term.text.title() if term.attributes["set"] != "random" else term.text
        ending = near[own[-1]][len(near[own[-1]].rstrip(".,?!")) :]
        if not hasattr(self, "own"):
            self.own = self.likelihood(near)
        return self.likelihood([*near[: own[0]], written + ending, *near[own[-1] + 1 :]]) - self.own


def searched(path):
    with stdq.open(path) as archive, archive._state.store.reading():
        context = archive._state.context(Options())
        found = (search.search(context, [QueryTerm.parse(term.text)])[0] for term in TASK.terms)
        return [[match for match in own if match.key.recording in PART] for own in found]


def scored(found):
    hits = {}
    for term, own in zip(TASK.terms, found):
        threshold = decide.threshold([match.score for match in own], TASK.reference.ecf.seconds, Options())
        hits[term.id] = [
            detection(match)._replace(score=match.score, decision=match.score >= threshold) for match in own
        ]
    report = TASK.reference.only(PART).score(TASK.terms, hits)
    wrong = sum(len([hit for hit in result.wrong if hit.decision]) for result in report.terms)
    return [
        *figures(report.stwv),
        str(sum(hit.decision for result in report.spoken for hit in result.right)),
        str(wrong),
    ]


def main():
    model = WhisperModel(str(model_folder("small")), compute_type="auto")
    with stdq.open(TASK.archive()) as archive:
        every = {one.recording: one for one in archive.transcripts()}
    start, windows = time.process_time(), {}
    for name in PART:
        words = [slot[0] for network in every[name].networks for slot in network.slots]
        spans = utterances(media.blocks(AUDIO / f"{name}.opus"), Whisper.longest_pause)
        windows[name] = [Window(model, *span, words) for span in spans]
    encoding = (time.process_time() - start) / sum(map(len, windows.values()))

    found = searched(TASK.archive())
    rows = {"Whisper's words": scored(found)}
    with tempfile.TemporaryDirectory() as folder:
        with stdq.open(path := Path(folder, "rivals.stdq"), language="en") as archive:
            archive.add(one for name, one in every.items() if name not in PART)
            for name in PART:
                networks = [window.network() for window in windows[name] if window.words]
                archive.add(
                    stdq.Transcript(name, networks, source=every[name].source, duration=every[name].duration)
                )
        rows["With the beam's rivals"] = scored(searched(path))

    start, cases = time.process_time(), []
    for term, own in zip(TASK.terms, found):
        if doubtful := [
            match for match in own if CHECKED[0] < match.score < CHECKED[1] and not match.literal
        ]:
            gains = [
                sum(window.gain(term, match) for window in windows[match.key.recording]) for match in doubtful
            ]
            logits = logistic.logit(np.array([match.score for match in doubtful]))
            cases.append((term.text, doubtful, {"logit": logits, "gain": np.tanh(np.array(gains) / 10)}))
    checks = sum(len(own) for _, own, _ in cases)
    checking = (time.process_time() - start) / checks
    for (_, own, _), scores in zip(cases, cross_validated(cases)[0]):
        logistic.assign(own, scores, {})
    rows["With its likelihood of the term"] = scored(found)
    rows["With `stdq listen`"] = scored(searched(listened()))
    table(["Evidence", "STWV", "Right, with `decision` true", "Wrong"], rows)
    print(f"{checks} checks, each {checking:.1f} s of CPU, and {encoding:.1f} s to encode its audio first.")


if __name__ == "__main__":
    main()
