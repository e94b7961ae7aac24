# Every target makes the environment that it needs, in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CORPORA ?= $(STREAM_TAGGER_CORPORA)
COMPILED := $(shell find stream_tagger -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
export STREAM_TAGGER_CORPORA := $(CORPORA)
export PATH := $(abspath $(BIN)):$(PATH)
# The tests start a great many processes, and each would compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE
# In each that imports numpy, idle threads would double what that costs.
test test-slow test-libraries: export OPENBLAS_NUM_THREADS := 1

.PHONY: run test test-slow test-teacher test-libraries lint dist-check asan bench models clean
.PRECIOUS: $(VENV)/extra-%

run: $(VENV)/built
	$(BIN)/stream-tag samples/*.zst out/samples
	@$(BIN)/python -c "import zstandard; print(zstandard.open('out/samples/harbour.txt.zst', 'rt').read())"

test: $(VENV)/extra-dev
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow and not teacher and not libraries" $(ARGS)

test-slow: $(VENV)/extra-dev
	$(BIN)/pytest -n 2 --dist worksteal -m slow $(ARGS)

test-teacher: $(VENV)/extra-dev $(VENV)/extra-teacher
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile -m teacher $(ARGS)

test-libraries: $(VENV)/extra-dev $(VENV)/extra-libraries
	$(BIN)/pytest -m libraries tests/libraries $(ARGS)

lint: $(VENV)/extra-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter-out %.h,$(COMPILED)) tests/probe.pyx
	$(BIN)/mypy

dist-check:
	@echo "Building and installing: a minute or two for each way."
	sh tests/check_installs.sh $(PYTHON) $(ARGS)

asan: $(VENV)/extra-dev
	@echo "Compiling a copy with AddressSanitizer, and testing it: this takes long."
	sh tests/under_asan.sh $(abspath $(BIN))/python

bench: $(VENV)/extra-bench
	$(BIN)/python -m benchmarks $(ARGS)

models: $(VENV)/extra-teacher $(VENV)/extra-models
	$(BIN)/python models/build.py $(CORPORA) models $(ARGS)
	$(BIN)/python models/scores.py $(CORPORA)

clean:
	rm -rf $(VENV) build out *.egg-info
	find stream_tagger -name '*.so' -delete

# The pip that comes with Python 3.11 takes three times as long to resolve the extras.
$(VENV)/built: pyproject.toml setup.py $(COMPILED)
	@echo "Installing stream-tagger into $(VENV) and compiling its loops: up to a minute."
	test -x $(BIN)/pip || $(PYTHON) -m venv --upgrade-deps $(VENV)
	$(BIN)/pip install --editable .
	@touch $@

# Only the extra's own requirements, so that nothing is compiled again. Most of their
# modules are never imported, so they are not byte-compiled either.
$(VENV)/extra-%: $(VENV)/built
	@echo "Installing the packages of the extra '$*' into $(VENV)."
	@$(BIN)/python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']['$*'], sep='\n')" > $@.txt
	$(BIN)/pip install --quiet --no-compile --requirement $@.txt
	@touch $@
