PYTHON ?= python3
BIN := .venv/bin
PACKAGES := flows tasks wastegas warehouse schemas
READY := .venv/.ready
LAST_RELEASE := a8c6db7

.PHONY: run test test-services test-browser lint bench docs pins

run: $(READY)
	$(BIN)/wastegas refresh

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadfile

test-services: $(READY) .venv/duckdb1
	$(BIN)/pytest -m 'services and not browser'

test-browser: $(READY)
	$(BIN)/pytest -m browser

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY) .venv/release .venv/bonsai
	$(BIN)/python -m compileall -q $(PACKAGES)
	$(BIN)/python -m benchmarks $(ONLY)

docs: $(READY)
	$(BIN)/python -m docs.generate

pins:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate -q -o constraints.txt

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev,dask]'
	$(BIN)/python -m compileall -q $(PACKAGES)
	touch $@

# The oldest client that must open a warehouse.
.venv/duckdb1: | $(READY)
	$(BIN)/python -m pip install --quiet --no-warn-conflicts --only-binary duckdb --target $@ 'duckdb==1.0.0; python_version < "3.13"' 'duckdb<2'

# The yardstick of `make bench`. It runs on today's libraries, and on one that only it needs.
.venv/release: | $(READY)
	$(BIN)/python -m pip install --quiet --no-deps --target $@ pyarrow
	git archive $(LAST_RELEASE) | tar -x -C $@ || (rm -r $@; false)
	$(BIN)/python -m compileall -q $(addprefix $@/,$(PACKAGES))

# Another yardstick. Its pins clash with ours.
.venv/bonsai: | $(READY)
	$(PYTHON) -m venv $@
	$@/bin/python -m pip install --quiet bonsai-ipcc==0.5.3 || (rm -r $@; false)
