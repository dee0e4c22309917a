"""How well and how fast each algorithm of `stdq split` splits German compounds."""

import json
import time
from functools import cache
from pathlib import Path

from stdq.language.compounds import WEIGHTS, Compounds, Costs
from stdq.language.language import Language
from stdq.language.splitting import Splitting, splitter

LISTS = Path(__file__).parent.parent.parent / "shared" / "corpora" / "compounds"

# The thesis does not print its right splits, so these are model-labelled. `|` separates equally good forms.
# A part is written as in the compound, then `=` and its dictionary form. Neighbours may stay together.
THESIS = """
Antrag+steller Auf+einander+prallen Bericht+erstattungs=erstattung+schranke Bibliotheks=bibliothek+system
Bomben=bombe+angriff Dreh=drehen+impuls+erhaltungs=erhaltung+satz Einkommens=einkommen+gap Eisen+kern
Frauen=frau+erwerbs=erwerb+tätigkeit Frei+raum+repräsentation Front+konsole Gabel+form
Hinter+einander+schaltung Hitze+welle Hobby+club Ko+artikulations=artikulation+phänomen Kohl+suppe
Kultur+landschafts=landschaft+begriff Links+rechts+modelle=modell Magen+schleim+haut+entzündung
Militär+psychologie N+dimensional Perplexitäts=perplexität+maß Polar+koordinaten=koordinate+raum
Retraktions=retraktion+verfahren Schalt=schalten+sekunde Schif=schiff+fahrt Soziologen=soziologe+kongress
Start+menge Süd=süd|süden+spanien Treib=treiben+haus+effekt+gase=gas Zweit=zweit|zweite+voraussetzung
Abfahrts=abfahrt+zeit Dualitäts=dualität+resultat Geister=geist+stunde
Groß+forschungs=forschung+projekte=projekt
Hunde=hund+halter Kinder=kind+sterblichkeits=sterblichkeit+raten=rate Sitzungs=sitzung+saal Staats=staat+feind
Stereo+sicht+systeme=system Winds=wind+braut Mehr+personen=person+haushalte=haushalt
Nicht+linearitäten=linearität Ober+flächen=fläche+eigenschaften=eigenschaft Straußen=strauß+ei
Experimental+wissenschaftler Prediktions=prediktion|prädiktion+wahrscheinlichkeit
Technik+regulierend=regulierend|regulieren Aphorismen=aphorismus+schatz Erneuerungs=erneuerung+potenzial
Schweige=schweigen+minute Stadien=stadion+verbot Wöchnerinnen=wöchnerin+heim
Gravitations=gravitation+kraft+einfluss Gänse=gans+klein Pharmaka=pharmakon+analyse Prinzipien=prinzip+reiter
Knack=knack|knacken+mechanismen=mechanismus Museen=museum+verwaltung Perzeptron+lern=lernen+algorithmus
Blätter=blatt+wälder=wald Adjazenz+liste Kanten=kante+disjunkt Raytracing+verfahren
"""
SYSTEMS = [
    ("auto", {}),
    ("interfixes", {}),
    ("edits", {"edits": 2, "ratio": 0.2}),
    ("bk-tree", {"edits": 2, "ratio": 0.2}),
    ("greedy", {}),
]
PUBLISHED = [("interfixes", 0, 0, 46), ("edits", 1, 0.1, 35), ("edits", 1, 0.2, 49), ("edits", 2, 0.2, 53)]


def right_splits(label):
    """The word, and its splits into two or more dictionary forms."""
    parts = [part.partition("=") for part in label.split("+")]

    def ways(start):
        if start == len(parts):
            yield ()
        for end in range(start, len(parts)):
            written, _, lemmas = parts[end]
            before = "".join(part[0] for part in parts[start:end])
            for lemma in (lemmas or written).split("|"):
                yield from (((before + lemma).casefold(), *rest) for rest in ways(end + 1))

    return "".join(part[0] for part in parts), {way for way in ways(0) if len(way) > 1}


def folded(parts):
    return tuple(part.casefold() for part in parts)


def on_wikidata(splits, rows):
    """The shares of right heads, and of both dictionary forms right."""
    pairs = [(folded(splits(word)[0]), folded(parts)) for word, *parts in rows]
    heads = sum(found[-1] == right[-1] for found, right in pairs)
    return heads / len(rows), sum(found == right for found, right in pairs) / len(rows)


def on_thesis(splits, words):
    """How many words have a right split first, and how many among their alternatives."""
    labels = dict(map(right_splits, THESIS.split()))
    right = [[folded(way) in labels[word] for way in splits(word)] for word in words]
    return sum(ways[0] for ways in right), sum(map(any, right))


def wikidata(folder=LISTS):
    return [line.split("\t") for line in (folder / "wikidata-de.tsv").read_text("utf-8").splitlines()]


def fit():
    """A coordinate search from 0, on every other line. A step is taken if it gains two words or more."""
    rows, german = wikidata()[::2], Language("de")

    @cache
    def right(costs):
        compounds = Compounds("de", german.zipf, costs)
        shares = on_wikidata(lambda word: [[part.lemma for part in compounds.splits(word, 2)[0]]], rows)
        return round(sum(shares) * len(rows))

    fitted = [name for name in Costs._fields if name not in Costs._field_defaults]
    costs = Costs(**dict.fromkeys(fitted, 0.0))
    for step in 2, 1, 0.5:
        for name in fitted:
            for change in (sign * step * (0.1 if name == "head" else 1) for sign in (1, -1)):
                while (
                    right(new := costs._replace(**{name: round(getattr(costs, name) + change, 2)}))
                    > right(costs) + 1
                ):
                    costs = new
    WEIGHTS.write_text(json.dumps({name: getattr(costs, name) for name in fitted}, indent=1) + "\n")


def as_in_the_thesis(words):
    """Its vocabulary had 25,000 words, few of them inflected, and the parts of all but three compounds."""
    labels = dict(map(right_splits, THESIS.split()))
    common = list(Splitting(Language("de")).dictionary_forms().items())[:25_000]
    counts = dict.fromkeys({part for word in words[:-3] for part in max(labels[word], key=len)}, 10) | dict(
        common
    )
    print("\n| Algorithm | K | R | The thesis | stdq, with such a vocabulary |\n|---|---|---|---|---|")
    for algorithm, edits, ratio, theirs in PUBLISHED:
        splits = splitter(Splitting(Language("de"), counts, None, edits, ratio), algorithm)
        print(f"| `{algorithm}` | {edits} | {ratio} | {theirs} | {on_thesis(splits, words)[1]} |", flush=True)


def main():
    rows, words = wikidata()[1::2], (LISTS / "thesis-65.txt").read_text("utf-8").split()
    print("| Algorithm | Head | Both | Wu: first | Wu: any | ms a word |\n|---|---|---|---|---|---|")
    for algorithm, limits in SYSTEMS:
        in_two = splitter(Splitting(Language("de"), max_parts=2, **limits), algorithm)
        splits = splitter(Splitting(Language("de"), **limits), algorithm)
        is_slow = algorithm in ("edits", "bk-tree")
        shares = on_wikidata(in_two, rows) if algorithm != "bk-tree" else ()  # which splits as edits does
        for word, *_ in wikidata()[:: 1000 if is_slow else 2]:  # a long list unpacks the dictionary
            splits(word)
        timed = rows[:: 50 if is_slow else 1]
        start = time.process_time()
        on_wikidata(splits, timed)
        each = 1000 * (time.process_time() - start) / len(timed)
        cells = *([f"{share:.1%}" for share in shares] or "––"), *on_thesis(splits, words), f"{each:.2g}"
        print(f"| `{algorithm}` |", *(f"{cell} |" for cell in cells), flush=True)
    as_in_the_thesis(words)


if __name__ == "__main__":
    main()
