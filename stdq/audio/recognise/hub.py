"""Finds a model's folder, and fetches it from Hugging Face if need be."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fnmatch import fnmatch
from pathlib import Path

from stdq.errors import StdqError, file_error, need


def download(name: str, wanted: Sequence[str], is_whole: Callable[[Path], bool], way_out: str) -> Path:
    """The folder with the model's files that match `wanted`. The hub's library shows the progress."""
    hub = need("huggingface_hub", "transcribe")
    if name.startswith((".", "/", "~")):
        raise file_error(name, None, "there is no such model folder.")
    with suppress(OSError, ValueError):  # what is here already needs no network
        folder = Path(hub.snapshot_download(name, allow_patterns=wanted, local_files_only=True))
        if is_whole(folder):
            return folder
    try:
        # One by one, since `snapshot_download` fetches in threads, which it waits for even after Ctrl-C.
        for file in hub.model_info(name).siblings:
            if any(fnmatch(file.rfilename, pattern) for pattern in wanted):
                hub.hf_hub_download(name, file.rfilename)
        return Path(hub.snapshot_download(name, allow_patterns=wanted))
    except Exception as error:  # the hub passes on the errors of whichever HTTP library it uses
        cause = f"The model {name} could not be fetched from Hugging Face ({type(error).__name__})."
        raise StdqError(f"{cause} {way_out}") from error


def safetensors_in(folder: Path) -> list[Path]:
    return sorted([*folder.glob("model.safetensors"), *folder.glob("model-*.safetensors")])
