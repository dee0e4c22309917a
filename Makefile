PYTHON ?= python3
BIN := .venv/bin
# Tests and benchmarks start Python hundreds of times, and each would compile every module again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test quick sanitize lint system bytecode engine test-engines test-windows kaldi bench accuracy weights docs

demo: .venv/stdq
	$(BIN)/stdq index example.stdq examples/talks
	@printf '\nExact search finds neither term:\n\n'
	@$(BIN)/stdq search example.stdq snowfields "Weddell Sea" --method exact
	@printf '\nThe default finds the split compound and the misheard name:\n\n'
	@$(BIN)/stdq search example.stdq snowfields "Weddell Sea"
	@printf '\nTo go on: source .venv/bin/activate, then stdq --help\n'

test:
	$(MAKE) --jobs 3 lint system bytecode
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder -m "not secured"

quick: lint
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist worksteal --quick

# The C functions against their plain references, under the sanitizers. The next run builds a usual library.
sanitize: .venv/dev
	$(BIN)/python -c 'from stdq.native.compiling import build; build("cc -g -fsanitize=address,undefined -fno-sanitize-recover=all".split())'
	trap 'rm stdq/native/loops.so' EXIT; LD_PRELOAD=$$(cc -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc \
		$(BIN)/pytest --quick --capture sys -m reference

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# On a user's machine, tests that lack Java or a browser skip. In CI they must run, and this goes on beside the install.
system:
ifeq ($(CI),true)
	bash .ci/system-packages
	$(PYTHON) -c 'from tests.store.engine import nodes; nodes.downloaded(nodes.DEFAULT)'
endif

# Beside the lint, so that the tests' processes need not each compile the same modules. They report any error.
bytecode: .venv/dev
	-$(BIN)/pytest --collect-only >/dev/null

# A real node in the foreground on port 9200. STDQ_ENGINE=opensearch3 or elasticsearch8 starts another.
engine: .venv/stdq
	$(BIN)/python -m tests.store.engine.nodes $(STDQ_ENGINE)

test-engines: .venv/dev
	for engine in opensearch2 opensearch3 opensearch-conda elasticsearch8; do STDQ_ENGINE=$$engine $(BIN)/pytest --numprocesses 2 -m engine || exit 1; done
	$(BIN)/pytest -m secured

# The quick tests on Windows' Python, under wine. This needs micromamba.
test-windows:
	PYTHON=$(PYTHON) bash .ci/windows

# Kaldi's own programs, from conda-forge, check stdq's files and search beside it. This needs micromamba.
kaldi: export STDQ_KALDI = .cache/kaldi/bin
kaldi: .venv/dev .cache/kaldi
	$(BIN)/pytest tests/test_kaldi.py
	$(BIN)/python -m benchmarks.kaldi

.cache/kaldi:
	micromamba create --yes --quiet --prefix $(CURDIR)/$@ --channel conda-forge 'kaldi=*=cpu*'

# The rest reads the corpora in ../shared, and prints the tables of docs/.
bench: .venv/dev
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.about speed
	$(BIN)/python -m benchmarks.recordings
	$(BIN)/python -m benchmarks.lattices
	$(BIN)/python -m benchmarks.compounds
	$(BIN)/python -m benchmarks.syllables
	$(BIN)/python -m benchmarks.listening speed
	$(BIN)/python -m benchmarks.shortcuts
	$(BIN)/python -m benchmarks.page
	$(BIN)/python -m benchmarks.engine

accuracy: .venv/dev
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.haystack
	$(BIN)/python -m benchmarks.about ranks
	$(BIN)/python -m benchmarks.names
	$(BIN)/python -m benchmarks.evidence
	$(BIN)/python -m benchmarks.pronouncer
	$(BIN)/python -m benchmarks.expansion
	$(BIN)/python -m benchmarks.acoustic
	$(BIN)/python -m benchmarks.acoustic_examples
	$(BIN)/python -m benchmarks.listening terms examples

weights: .venv/dev
	$(BIN)/python -m training

docs: .venv/stdq
	$(BIN)/python -m tests.surface --write-docs

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/stdq: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

# uv is a minute quicker than pip, but does not know the mirror that pip may be set to use.
.venv/dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip config list | grep -q index-url || $(BIN)/pip install --quiet uv
	test -x $(BIN)/uv && $(BIN)/uv pip install --quiet --python $(BIN)/python --editable ".[dev]" \
		|| $(BIN)/pip install --quiet --no-compile --editable ".[dev]"
	touch $@ .venv/stdq
