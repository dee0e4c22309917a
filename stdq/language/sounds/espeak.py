"""Pronunciations from eSpeak NG, which is GPL and therefore the optional extra `phones`."""

import ctypes
import os
import re
import threading
from functools import cache

from stdq.errors import StdqError, UsageError, need
from stdq.language.sounds.phones import from_ipa
from stdq.language.text.folding import INDIC

_SYNCHRONOUS, _DONT_EXIT, _UTF8, _IPA = 2, 0x8000, 1, 2
_VOICES = {"en": "en-us", "zh": "cmn", "no": "nb"}
_SWITCH = re.compile(r"\([a-z-]+\)")  # "(en)" marks a word that it reads in another language
_lock = threading.Lock()  # the library has one global state
_voice = ""


@cache
def _library() -> ctypes.CDLL:
    loader = need("espeakng_loader", "phones")
    library = ctypes.CDLL(loader.get_library_path())
    if library.espeak_Initialize(_SYNCHRONOUS, 0, os.fsencode(loader.get_data_path()), _DONT_EXIT) <= 0:
        raise StdqError(f"eSpeak NG cannot read its data in {loader.get_data_path()}. Try a shorter path.")
    library.espeak_TextToPhonemes.restype = library.espeak_Info.restype = ctypes.c_char_p
    return library


def _speak(code: str) -> ctypes.CDLL:
    global _voice
    library = _library()
    if _voice != code:
        if library.espeak_SetVoiceByName(_VOICES.get(code, code).encode()):
            raise UsageError(f'eSpeak NG has no voice for "{code}". Use the pronouncer "rules".')
        _voice = code
    return library


def version(code: str) -> str:
    """Fails if eSpeak, or its voice for the language, is missing."""
    with _lock:
        return _speak(code).espeak_Info(None).decode()


def pronounce(code: str, word: str) -> str:
    text = ctypes.c_char_p(word.encode(errors="replace"))
    clauses = []
    with _lock:
        library = _speak(code)
        while text.value:  # each call moves the pointer on by a clause
            clauses.append(library.espeak_TextToPhonemes(ctypes.byref(text), _UTF8, _IPA) or b"")
    ipa = _SWITCH.sub("", b" ".join(clauses).decode(errors="replace"))
    if code == "en":  # its American voice writes a tapped t, and leaves the r of "bird" unwritten
        ipa = ipa.replace("ɾ", "t").replace("ʔ", "t").replace("ɜː", "ɝ")
    if any(ord(letter) in INDIC for letter in word):  # its Indian voices write "chin" and "gin" as stops
        ipa = ipa.replace("c", "tʃ").replace("ɟ", "dʒ")
    return from_ipa(ipa)
