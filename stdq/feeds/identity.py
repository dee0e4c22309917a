"""Which of a feed's episodes are known already. No one field tells: guids are reused, and addresses move."""

from collections.abc import Mapping, Sequence

Traits = dict[str, str]  # those that an episode states

WEIGHTS = {"guid": 2, "audio": 2, "title": 1, "date": 1, "transcript": 1}
ENOUGH = 3  # whatever else has changed


def matched(episodes: Sequence[Traits], known: Mapping[str, Traits]) -> dict[int, str]:
    """The name of each episode that is known, by its index. Where two fit one name, the better fit has it."""
    by_traits = {frozenset(traits.items()): name for name, traits in known.items()}
    names = {at: name for at, one in enumerate(episodes) if (name := by_traits.get(frozenset(one.items())))}
    free = known.keys() - names.values()
    unnamed = [(at, one) for at, one in enumerate(episodes) if at not in names]
    fits = [(fit, at, name) for at, one in unnamed for name in free if (fit := _fit(one, known[name]))]
    for _, at, name in sorted(fits, reverse=True):
        if at not in names and name in free:
            names[at] = name
            free.remove(name)
    return names


def _fit(one: Traits, other: Traits) -> int:
    """It is 0 for two episodes."""
    stated = one.keys() & other.keys()
    same = sum(WEIGHTS[key] for key in stated if one[key] == other[key])
    differing = sum(map(WEIGHTS.__getitem__, stated)) - same
    return same if same >= ENOUGH or same > differing else 0
