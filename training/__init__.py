"""Makes the weights that stdq ships, from the corpora in ../shared. It is no part of the package."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core has a process of its own
