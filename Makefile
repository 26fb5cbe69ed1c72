PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
FIGURES := layouts-tuned.png wakes-tuned.png power-tuned.png steps-scout-published.png

.PHONY: run test test-lowest lint figures benchmark

run: $(READY)  ## Optimize the 8-turbine example
	$(BIN)/windscout optimize farms/eight.yaml --out out/eight

test: $(READY)
	$(BIN)/python -m tests.compile_kernels
	$(BIN)/pytest -n 2 --dist worksteal

LOWEST := .venv/lowest
TESTS ?= -n 2 --dist worksteal

# Two releases of numba would undo each other's cache.
test-lowest: export NUMBA_CACHE_DIR = $(CURDIR)/$(LOWEST)/kernels
test-lowest: $(LOWEST)/.ready  ## The tests, on the lowest versions that pyproject.toml allows
	$(LOWEST)/bin/python -m tests.compile_kernels
	$(LOWEST)/bin/pytest $(TESTS)

# The second install adds the tools of the tests, and leaves alone what the first one chose. The linters would not.
$(LOWEST)/.ready: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip install --python $(LOWEST) --resolution lowest-direct -e ".[cluster]"
	$(LOWEST)/bin/uv pip install --python $(LOWEST) -e ".[test]"
	touch $@

ESLINT := .ci/node_modules/.bin/eslint

lint: $(READY) $(ESLINT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(ESLINT) --config .ci/eslint.config.js --max-warnings 0 windscout

# Only the linter needs Node.js.
$(ESLINT): .ci/package-lock.json
	npm ci --prefix .ci --ignore-scripts --no-audit --no-fund
	touch $@

figures: $(READY)  ## Redraw the figures of the examples. `make benchmark` draws peers.png
	$(BIN)/windscout steer farms/nine.yaml --direction 270 --speed 7.5 --out out/nine && cp out/nine/steering.png figures/
	$(BIN)/windscout optimize farms/offshore.yaml --time 20s --out out/offshore
	chromium --headless --disable-background-networking --no-sandbox --hide-scrollbars --window-size=1280,760 --screenshot=figures/report.png out/offshore/report.html
	$(BIN)/python benchmarks/edit_figure.py out/offshore figures/edit.png
	for study in 8-turbines 24-turbines; do \
		$(BIN)/windscout reproduce $$study --seeds 5 --out out/$$study && mkdir -p figures/$$study && \
		cp $(addprefix out/$$study/,$(FIGURES)) figures/$$study/ || exit 1; \
	done

PEERS := .venv/peers
FARM ?= farms/twenty-four.yaml
TIME ?= 120

benchmark: $(READY) $(PEERS)/.ready  ## windscout beside FLORIS's and TOPFARM's optimizers
	$(BIN)/python benchmarks/peers.py $(FARM) --time $(TIME) --topfarm-python $(PEERS)/bin/python

# TOPFARM gets an environment of its own, so that its many dependencies cannot move the tested set.
$(PEERS)/.ready: | $(READY)
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet topfarm py_wake h5py
	touch $@

$(READY): pyproject.toml constraints.txt
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
