"""Fit every weight that stdq ships, from nothing.

python -m training [splitter] [pronouncer] [auto] [phone_network] [rescoring] [examples] [letters]

Each part rests on those before it, and learns only from data whose licence allows that.
"""

import sys
from importlib import import_module
from subprocess import run

PARTS = "splitter", "pronouncer", "auto", "phone_network", "rescoring", "examples", "letters"

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    chosen = [name for name in PARTS if name in (sys.argv[1:] or PARTS)]
    if len(chosen) == 1:
        print(f"Fitting {chosen[0]}", file=sys.stderr)
        import_module(f"training.{chosen[0]}").fit()
    else:  # each in a new process, which reads the weights that were just written
        for name in chosen:
            run([sys.executable, "-m", "training", name], check=True)
