"""The English pronouncer beside eSpeak, on words that it never learnt from.

python -m benchmarks.pronouncer
"""

from rapidfuzz.distance import Levenshtein

from stdq.language.language import Language
from stdq.language.sounds.phones import single
from training.pronouncer import COMMON_ZIPF, dictionary, is_held_out


def main() -> None:
    zipf = Language("en").zipf
    unseen = {word: single(sounds) for word, sounds in dictionary().items() if is_held_out(word)}
    rare = {word: sounds for word, sounds in unseen.items() if zipf(word) < COMMON_ZIPF}
    print(f"| Pronouncer | Of {len(rare):,} words, right | Wrong phones |\n|---|---|---|")
    for name in "rules", "espeak":
        edits = list(map(Levenshtein.distance, map(Language("en", name).sounds, rare), rare.values()))
        right, wrong = edits.count(0) / len(rare), sum(edits) / len("".join(rare.values()))
        print(f"| `{name}` | {right:.1%} | {wrong:.1%} |")


if __name__ == "__main__":
    main()
