"""The `stdq` command: the table of its subcommands, and how errors reach the user."""

import gc
import io
import os
import sys
import warnings
from typing import Annotated

import typer

import stdq
from stdq.cli import (
    about,
    correct,
    follow,
    index,
    listen,
    manage,
    mark,
    names,
    score,
    search,
    serve,
    show,
    split,
    transcribe,
    tune,
)
from stdq.cli.console import warn, warn_once
from stdq.cli.lexicon import lexicon
from stdq.errors import StdqError, UsageError

app = typer.Typer(
    help="Find where a term was spoken, also where the recogniser wrote something else.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

# Command modules import the library inside their functions, which keeps `--help` quick.
for command in (
    index.index, follow.follow, search.search, about.about, show.show, names.names, correct.correct,
    mark.mark, search.watch, serve.serve, transcribe.transcribe, listen.listen, score.score, tune.tune,
    split.split, manage.info, manage.check, manage.remove, manage.copy, manage.dashboards,
):  # fmt: skip
    app.command()(command)
app.add_typer(lexicon, name="lexicon")


def _version(asked: bool) -> None:
    if asked:
        print(f"stdq {stdq.__version__}")
        raise typer.Exit


@app.callback()
def _before(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and each core has a process
    gc.set_threshold(20_000)  # a search makes many short-lived objects, and no cycles
    warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")  # results are UTF-8 in any locale
    if os.name == "nt" and isinstance(sys.stderr, io.TextIOWrapper):  # or a log would be in two encodings
        sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")
    if sys.getfilesystemencoding() == "ascii":
        os.execv(sys.executable, [sys.executable, "-X", "utf8", "-m", "stdq", *sys.argv[1:]])
    # Typer reads every command's options before it runs one, which takes a tenth of a short search.
    every = app.registered_commands
    if asked := [one for one in every if one.callback and [one.callback.__name__] == sys.argv[1:2]]:
        app.registered_commands, app.registered_groups = asked, []
    try:
        app(prog_name="stdq", windows_expand_args=False)  # or `--recording "star*"` would name files
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except StdqError as error:
        warn(str(error))
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except MemoryError:
        warn("There is not enough memory. Cut the largest file into one for each recording, and run again.")
        sys.exit(1)
    except OSError as error:
        warn(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.")
        sys.exit(1)
    finally:
        gc.freeze()  # or Python would look through every object once more as it ends
