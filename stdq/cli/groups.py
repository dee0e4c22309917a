"""Lets a command take a group of options as one typed parameter. Typer only knows single ones."""

from collections.abc import Callable, Iterator
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any, NamedTuple, get_args, get_type_hints, is_typeddict


class Default(NamedTuple):
    """For a key of a `TypedDict`, as its last annotation. Without one, a key is None or False."""

    value: object


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """A parameter that is a `TypedDict` or a `NamedTuple` stands for an option for each of its fields."""
    own = signature(command).parameters.values()
    groups = {one.name: list(_fields(one.annotation)) for one in own}
    flat = [field.replace(kind=Parameter.KEYWORD_ONLY) for one in own for field in groups[one.name] or [one]]

    @wraps(command)
    def run(**given: Any) -> None:
        for one in (one for one in own if groups[one.name]):
            given[one.name] = one.annotation(
                **{field.name: given.pop(field.name) for field in groups[one.name]}
            )
        command(**given)

    vars(run)["__signature__"] = Signature(flat)
    run.__annotations__ = {one.name: one.annotation for one in flat}
    return run


def _fields(group: Any) -> Iterator[Parameter]:
    if is_typeddict(group):
        for name, hint in get_type_hints(group, include_extras=True).items():
            kind, *_, last = get_args(hint)
            default = last.value if isinstance(last, Default) else False if kind is bool else None
            yield Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=hint)
    elif hasattr(group, "_fields"):
        yield from signature(group).parameters.values()
