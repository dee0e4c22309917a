"""One alphabet of phones for every language and pronouncer, one character a phone.

It is coarse on purpose: length, stress and tenseness are left out, as recognisers rarely keep them apart.
"""

import re
import unicodedata
from functools import cache

from stdq.language.rules.facts import table

# Height (0 is close), backness and rounding. A diphthong stands halfway along its glide.
_VOWELS = {
    "i": (0.0, 0.0, 0),
    "y": (0.0, 0.2, 1),  # German ü
    "u": (0.0, 1.0, 1),
    "e": (0.5, 0.1, 0),
    "E": (0.3, 0.0, 0),  # day
    "Q": (0.5, 0.3, 1),  # German ö
    "@": (0.5, 0.5, 0),  # about, cup
    "o": (0.6, 1.0, 1),
    "Y": (0.4, 0.6, 1),  # boy
    "A": (0.9, 0.1, 0),  # cat
    "a": (1.0, 0.7, 0),
    "I": (0.6, 0.3, 0),  # buy
    "W": (0.7, 0.8, 1),  # cow
}
# Place (0 is the lips, 7 the glottis), manner and voice.
_CONSONANTS = {
    "p": (0, "stop", 0),
    "b": (0, "stop", 1),
    "t": (3, "stop", 0),
    "d": (3, "stop", 1),
    "k": (6, "stop", 0),
    "g": (6, "stop", 1),
    "C": (4, "affricate", 0),  # chin
    "J": (4, "affricate", 1),  # gin
    "f": (1, "fricative", 0),
    "v": (1, "fricative", 1),
    "T": (2, "fricative", 0),  # thin, this
    "s": (3, "fricative", 0),
    "z": (3, "fricative", 1),
    "S": (4, "fricative", 0),  # ship
    "Z": (4, "fricative", 1),  # measure
    "x": (6, "fricative", 0),  # German ich, ach
    "h": (7, "fricative", 0),
    "m": (0, "nasal", 1),
    "n": (3, "nasal", 1),
    "N": (6, "nasal", 1),  # sing
    "l": (3, "lateral", 1),
    "r": (3, "approximant", 1),
    "w": (0, "approximant", 1),
    "j": (5, "approximant", 1),  # yes
}
_NEAR_MANNERS = ({"stop", "affricate"}, {"affricate", "fricative"}, {"lateral", "approximant"})
_GLIDES = ({"i", "j"}, {"u", "w"}, {"v", "w"})

VOWELS = "".join(_VOWELS)
PHONES = VOWELS + "".join(_CONSONANTS)

_GROUPS = ("aA@IW", "eE", "iyj", "ouQY", "pb", "tdT", "kgx", "fvw", "sz", "SZCJ", "nmN")
_CLASSES = str.maketrans({phone: group[0] for group in _GROUPS for phone in group})


def classes(sounds: str) -> str:
    """Fold the phones that are most often taken for each other into one. The length stays."""
    return sounds.translate(_CLASSES)


CLASS_BYTES = classes("".join(map(chr, range(128)))).encode()  # by a phone's code, for the compiled loops


@cache
def _feature_distance(a: str, b: str) -> float:
    if {a, b} in _GLIDES:
        return 0.4
    if a in _VOWELS and b in _VOWELS:
        height, backness, rounding = (abs(x - y) for x, y in zip(_VOWELS[a], _VOWELS[b]))
        return round(0.2 + 0.3 * height + 0.2 * backness + 0.1 * rounding, 2)
    if a in _VOWELS or b in _VOWELS:
        return 1.0
    (place, manner, voice), (other_place, other_manner, other_voice) = _CONSONANTS[a], _CONSONANTS[b]
    manners = 0 if manner == other_manner else 0.2 if {manner, other_manner} in _NEAR_MANNERS else 0.4
    return round(0.2 + 0.1 * min(abs(place - other_place), 3) + manners + 0.1 * (voice != other_voice), 2)


def phone_cost(a: str, b: str) -> float:
    """How unlike two phones are by their articulatory features: 0 for the same, at most 1."""
    if a == b:
        return 0.0
    return _feature_distance(a, b) if a and b and a in PHONES and b in PHONES else 1.0


_DOUBLED = re.compile(f"([{PHONES}])(?=\\1)")


def single(sounds: str) -> str:
    """Say each doubled phone once."""
    return _DOUBLED.sub("", sounds)


_NUCLEUS = f"(?:uo|ie|yQ|[{VOWELS}][iuy]?)"
_ONSET = f"(?:[sS][ptk][rl]?|[pbkgf][rl]|[tdTS]r|tsv?|[tksS][wv]|[^{VOWELS}])"
_SYLLABLE = re.compile(f"[^{VOWELS}]*{_NUCLEUS}[^{VOWELS}]*?(?={_ONSET}?[{VOWELS}]|$)")
_FOREIGN = re.compile(f"([^{PHONES}])")


def syllabify(sounds: str) -> tuple[str, ...]:
    """Cut before the longest usual onset. A letter of another script is a syllable of its own."""
    runs = filter(None, _FOREIGN.split(sounds))
    return tuple(syllable for run in runs for syllable in _SYLLABLE.findall(run) or [run])


ARPABET = table(
    "aa=a ae=A ah,ax=@ ao,ow=o aw=W ay=I eh=e er,axr=@r ey=E ih,iy,ix=i oy=Y uh,uw,ux=u b=b ch=C d,dx=d"
    " dh,th=T el=@l em=@m en=@n f=f g=g hh,h=h jh=J k=k l=l m=m n,nx=n ng=N p=p r=r s=s sh=S t=t v=v w,wh=w"
    " y=j z=z zh=Z q="
)
_TO_ARPABET = table(
    "i,y=IY u=UW e=EH E=EY Q=ER @=AH o=OW Y=OY A=AE a=AA I=AY W=AW p=P b=B t=T d=D k,x=K g=G C=CH J=JH f=F"
    " v=V T=TH s=S z=Z S=SH Z=ZH h=HH m=M n=N N=NG l=L r=R w=W j=Y"
)
_IPA = table(
    "a,ɑ=a æ=A e,ɛ=e i,ɪ,ɨ,ᵻ=i o,ɔ,ɒ,oʊ,əʊ,ɤ=o u,ʊ,ɯ,ʉ=u y,ʏ=y ø,œ,ɶ,ɵ=Q ə,ʌ,ɐ,ɜ,ɘ=@ ɚ,ɝ=@r"
    " eɪ,ɛɪ,ɛi=E aɪ,ɑɪ=I"
    " aʊ,ɑʊ,ʌʊ,ʌu=W ɔɪ,ɔʏ,ɔø,œy=Y p=p b,ɓ=b t,ʈ=t d,ɖ,ɗ=d k,q,c=k g,ɡ,ɟ,ɢ=g tʃ,ʧ,tɕ=C dʒ,ʤ,dʑ=J f,ɸ=f v,β,ʋ=v"
    " θ,ð=T s=s z=z ʃ,ɕ,ʂ=S ʒ,ʑ,ʐ=Z x,ç,χ,ɣ=x h,ɦ,ħ=h m,ɱ=m n,ɳ,ɴ=n ɲ=nj ŋ=N l,ɫ,ɭ,ɬ=l ʎ=lj r,ɹ,ʁ,ʀ,ɾ,ɻ,ɽ=r"
    " w,ʍ,ɥ=w j,ʝ=j"
)
_SAMPA = table(
    "a,A=a {=A e,E=e i,I,1=i o,O,Q,oU,@U=o u,U,}=u y,Y=y 2,9,8=Q @,V,3=@ 6=@r eI,Ei=E aI=I aU,Au=W OI,OY,9y=Y"
    " p=p b=b t=t d=d k=k g=g tS=C dZ=J f=f v=v T,D=T s=s z=z S=S Z=Z x,C,G,X=x h=h m=m n=n J=nj N=N l,5=l"
    " L=lj r,R,4=r w,H=w j=j"
)


def from_ipa(text: str) -> str:
    return _transcribe(unicodedata.normalize("NFD", text).replace("c\u0327", "ç").replace("\u0361", ""), _IPA)


def from_sampa(text: str) -> str:
    return _transcribe(text, _SAMPA)


def _transcribe(text: str, symbols: dict[str, str]) -> str:
    """Longest symbol first. Marks of stress, length and tone are in no table, and so drop out."""
    sounds, place = [], 0
    while place < len(text):
        symbol = text[place : place + 2] if text[place : place + 2] in symbols else text[place]
        sounds.append(symbols.get(symbol, ""))
        place += len(symbol)
    return single("".join(sounds))


def to_arpabet(sounds: str) -> list[str]:
    return [_TO_ARPABET[phone] for phone in sounds if phone in _TO_ARPABET]


def as_unit(sounds: str) -> str:
    """A word that is pronounced so, such as `/k_ae_t/`."""
    return f"/{'_'.join(to_arpabet(sounds)).lower()}/"


def from_arpabet(symbols: list[str]) -> str | None:
    """None unless every symbol is ARPAbet."""
    try:
        return single("".join(ARPABET[symbol.lower().rstrip("012")] for symbol in symbols))
    except KeyError:
        return None
