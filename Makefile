PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
COMPILED := pyproject.toml setup.py $(shell find msgrep -name '*.pyx' -o -name '*.pxd' -o -name '*.h')

SEED ?= 1
ROUNDS ?= 150

.PHONY: demo test lint fuzz bench man

demo: .venv/for-demo
	$(BIN)/msgrep-index corpora/sample
	@echo; echo "Matching lines"
	$(BIN)/msgrep -n 'old lighthouse' corpora/sample
	@echo; echo "A concordance"
	$(BIN)/msgrep -kh --sort right --width 30 'the old ferry' corpora/sample
	@echo; echo "What stands on each side"
	$(BIN)/msgrep --suggest both --top 5 --any-space 'the old' corpora/sample
	@echo; echo "Next, try: $(BIN)/msgrep-interactive corpora/sample"

test: .venv/for-tests
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter %.pyx %.pxd,$(COMPILED))
	$(BIN)/mypy
	$(BIN)/lint-imports

# The sanitized copy is a wheel built from the sdist, so this also shows that both are complete.
build/sanitized: $(shell find msgrep -name '*.py') .venv/for-tests
	rm -rf $@ build/dist && mkdir -p build
	CFLAGS='-O0 -g1 -fwrapv -fsanitize=address' $(BIN)/python -m build --no-isolation --outdir build/dist > build/dist.log
	$(BIN)/python -m pip install --quiet --no-deps --target $@ build/dist/*.whl
	test -f $@/share/man/man1/msgrep.1 -a -f $@/msgrep/ui/web/static/index.html

fuzz: build/sanitized
	PYTHONPATH=build/sanitized PYTHONMALLOC=malloc LD_PRELOAD=$$($(CC) -print-file-name=libasan.so) \
	ASAN_OPTIONS=detect_leaks=0:max_allocation_size_mb=256 $(BIN)/python tests/fuzz.py $(SEED) $(ROUNDS)

bench: .venv/for-tests
	$(BIN)/python corpora/prepare.py
	$(BIN)/python -m benchmarks

man: .venv/for-demo
	$(BIN)/python man/generate.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/for-demo: $(COMPILED) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q msgrep
	@touch $@

.venv/for-tests: $(COMPILED) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[test,lint]'
	$(BIN)/python -m compileall -q msgrep
	@touch $@ .venv/for-demo
