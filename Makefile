# Each target sets up the virtual environment that it needs.

PYTHON ?= $(shell for name in python3 python3.11 python3.12 python3.13 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& { echo $$name; break; }; done)
VENV ?= .venv
BIN = $(VENV)/bin
DEMO = scenarios/water.toml
PAGE = dadgame/web/static/*.js dadgame/web/static/*.css
DENO = DENO_NO_UPDATE_CHECK=1 $(BIN)/deno --quiet

.PHONY: demo serve test lint wheel-check floor-check clean

demo: $(VENV)/has-core
	$(BIN)/python -m dadgame compare $(DEMO)
	$(BIN)/python -m dadgame report $(DEMO) -o report.html

serve: DEMO = scenarios/county.toml
serve: $(VENV)/has-serve
	$(BIN)/python -m dadgame serve $(DEMO) $(ARGS)

test: $(VENV)/has-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(VENV)/has-test $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(DENO) lint $(PAGE)
	$(DENO) fmt --check --line-width 100 $(PAGE)

wheel-check: $(VENV)/pyvenv.cfg
	.ci/wheel-check $(BIN)/python

floor-check: $(VENV)/pyvenv.cfg
	.ci/floor-check $(BIN)/python

clean:
	rm -rf $(VENV) build dist report.html

$(VENV)/pyvenv.cfg:
	@test -n "$(PYTHON)" || { echo "dadgame needs Python 3.11 or newer: make PYTHON=its/path"; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/has-%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check \
		--editable '.$(if $(filter core,$*),,[$*])'
	@touch $@
