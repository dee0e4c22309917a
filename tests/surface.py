"""The public surface, read from the code: for the test that guards it, and for the commands' reference.

python -m tests.surface [--write-docs]
"""

import dataclasses
import inspect
import re
import sys
from collections import defaultdict
from itertools import chain
from pathlib import Path

import typer.main

import stdq
from stdq.cli.app import app
from stdq.ingest.catalogue import FORMATS
from stdq.model import Hits
from stdq.output import fields, formats
from stdq.query.auto.explain import groups
from stdq.query.options import Options
from stdq.query.registry import METHODS

DOCS = Path(__file__).parent.parent / "docs"
SHARED_OPTIONS = 4  # from so many that an earlier command has too, the reference only names them


def commands(command=None, parent=None, name="stdq"):
    """The context of each command that does something."""
    command = command or typer.main.get_command(app)
    context = typer.Context(command, info_name=name, parent=parent, terminal_width=110, max_content_width=110)
    if hasattr(command, "commands"):
        for own, subcommand in command.commands.items():
            yield from commands(subcommand, context, own)
    else:
        yield context


def arguments(name, function):
    """A line for each argument: its place if it has one, and its default."""
    yield name
    given = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(given):
        kind = str(place) if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else parameter.kind.description
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield f"{name} {parameter.name} ({kind}){default}"


def library():
    for name in stdq.__all__:
        value = getattr(stdq, name)
        if value is stdq.Archive:
            for method, function in vars(value).items():
                if not method.startswith("_"):
                    yield from arguments(f"stdq.Archive.{method}", function)
        elif value is stdq.Hit:
            yield from (f"stdq.Hit.{field.name}" for field in dataclasses.fields(value))
        elif value is stdq.StdqError:
            yield "stdq.StdqError"
        else:
            yield from arguments(f"stdq.{name}", value)
    yield from (f"stdq.Archive.search().{name}" for name in vars(Hits()))
    yield from (
        f"stdq.Archive.search {field.name} = {field.default!r}" for field in dataclasses.fields(Options)
    )


def command_line():
    for context in commands():
        yield context.command_path
        for place, parameter in enumerate(context.command.params):
            named = parameter.opts[0] if parameter.param_type_name == "option" else f"argument {place}"
            default = "" if parameter.default in (None, False) else f" = {parameter.default!r}"
            yield f"{context.command_path} {named}{default}"
    yield from (f"method {name}" for name in METHODS)
    yield from (f"input format {name}" for name in FORMATS)
    yield from (f"output format {name}" for name in formats.FORMATS)
    yield from (f"hit field {place} {name}" for place, name in enumerate(fields.EXPLAINED_FIELDS))
    yield from (f"hit field {name}" for name in (*fields.LAST_FIELDS, fields.CORRECTED))
    yield "stdq --version"


def own_help(context, first_with):
    """The command's help without the options that it shares, and those by the command that had them first.

    `first_with` has that command for each option's entry so far.
    """
    text = re.sub(r"^  (--help|ARCHIVE <str>) .*\n?", "", context.command.get_help(context), flags=re.M)
    entries = defaultdict(list)
    for entry in re.findall(r"^  --.*\n(?:   .*\n)*", text, re.M):
        entries[first_with.setdefault(" ".join(entry.split()), context.command_path)].append(entry)
    entries.pop(context.command_path, None)
    shared = {first: own for first, own in entries.items() if len(own) >= SHARED_OPTIONS}
    for entry in chain(*shared.values()):
        text = text.replace(entry, "")
    without_empty_headings = re.sub(r"\n\w+:\n(?! )", "", text).strip()
    return without_empty_headings, shared


def reference():
    lines = ["# Commands", "", "Made from each command's `--help`, by `make docs`.", ""]
    lines += ["`ARCHIVE` is a file (`talks.stdq`) or a URL (`http://localhost:9200/talks`)."]
    lines += ["Results go to standard output, and progress and warnings to standard error."]
    lines += ["The exit status is 0 for done (with or without hits), 1 for failed and 2 for a wrong call."]
    first_with = {}
    for context in commands():
        text, shared = own_help(context, first_with)
        lines += ["", f"## {context.command_path}", "", "```text", text, "```"]
        for first, entries in shared.items():
            lines += ["", f"As in `{first}`: {', '.join(f'`{entry.split()[0]}`' for entry in entries)}."]
    return "\n".join(lines) + "\n"


def model_page():
    """Its last part is made from the lines that `--explain` goes by."""
    written, heading, _ = (DOCS / "model.md").read_text().partition("\n## The features\n")
    lines = []
    for name, group in groups().items():
        lines += ["", f"### `{name}`: {group.words}", "", "| Feature | Is |", "|---|---|"]
        lines += [f"| `{feature}` | {line} |" for feature, line in group.features.items()]
    return written + heading + "\n".join(lines) + "\n"


if __name__ == "__main__":
    if "--write-docs" in sys.argv:
        (DOCS / "commands.md").write_text(reference())
        (DOCS / "model.md").write_text(model_page())
    else:
        print(*library(), *command_line(), sep="\n")
