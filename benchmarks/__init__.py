import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core has a process of its own
