PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
VSCODE := editors/vscode

# The tests start cka hundreds of times, and without bytecode each start takes twice as long.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: proofs test lint bench vscode

proofs: .venv/installed
	$(BIN)/cka check --strict proofs

# Without npm, the tests of the VS Code extension are skipped.
test:
	$(MAKE) --jobs 2 .venv/installed-dev $(if $(shell command -v npm),$(VSCODE)/node_modules/.installed)
	$(MAKE) --jobs 2 lint proofs
	$(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# `make bench ONLY=derivations` runs one file of benchmarks/.
bench: .venv/installed-dev
	$(BIN)/python benchmarks/run.py $(ONLY)

vscode: $(VSCODE)/node_modules/.installed
	mkdir -p dist
	cd $(VSCODE) && npm run --silent package -- --out ../../dist/cka.vsix

$(VSCODE)/node_modules/.installed: $(VSCODE)/package.json
	@command -v npm >/dev/null || { echo "The VS Code extension needs Node.js 20 or later, with npm." >&2; exit 1; }
	cd $(VSCODE) && npm install --loglevel=error --no-package-lock --no-audit --no-fund --ignore-scripts --omit=optional
	touch $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) --editable .
	touch $@

# uv installs these hundred packages in a fraction of pip's time. It takes a mirror from UV_DEFAULT_INDEX.
.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint constraints.txt --editable '.[dev]'
	touch .venv/installed $@
