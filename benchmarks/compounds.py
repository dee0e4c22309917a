"""How well and how fast each algorithm of `stdq split` splits German compounds."""

import time

from stdq.language.compounds.splitting import Splitting, splitter
from stdq.language.language import Language
from training.splitter import LISTS, folded, on_wikidata, wikidata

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


def on_thesis(splits, words):
    """How many words have a right split first, and how many among their alternatives."""
    labels = dict(map(right_splits, THESIS.split()))
    right = [[folded(way) in labels[word] for way in splits(word)] for word in words]
    return sum(ways[0] for ways in right), sum(map(any, right))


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
