"""The logistic models that turn acoustic evidence into probabilities. `make weights` fits them."""

import json
from functools import cache
from pathlib import Path

from stdq.query.logistic import Weights

PATH = Path(__file__).with_name("weights.json")


@cache
def shipped() -> dict[str, Weights]:
    return json.loads(PATH.read_bytes())
