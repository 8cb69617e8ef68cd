# Needs only Python 3.11+ and make. Everything is installed under .venv/ and built under build/.
# Pass flags on with ARGS, as in: make run ARGS="--in-memory --fix-port 9000"

PYTHON ?= $(firstword $(foreach name,python3 python3.14 python3.13 python3.12 python3.11, \
	$(shell $(name) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $(name))))
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet --quiet
STAMPS := $(VENV)/stamps

# A deleted or renamed source changes no timestamp, so the stamp is named for the sources' contents.
SOURCES := lasalle engine gateway config examples setup.py pyproject.toml
DIGEST := $(shell find $(SOURCES) -name node_modules -prune -o -type f ! -name '*.pyc' -exec cksum {} + | sort | cksum | cut -d' ' -f1)
INSTALLED := $(STAMPS)/installed-$(DIGEST)

# Install, at the pinned versions, a list from pyproject.toml given as a Python expression over `toml`.
requirements = $(BIN)/python -c 'import tomllib; toml = tomllib.load(open("pyproject.toml", "rb")); \
	extras = toml["project"]["optional-dependencies"]; print(*$(1), sep="\n")' > $@.txt \
	&& $(PIP) install $(2) -c constraints.txt -r $@.txt

# Both make the choice of code explicit, for the command and for every process that it starts.
# Both keep bytecode, since the tests start many processes.
SITE = $(shell $(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("platlib"))')
ON_INSTALLED = PYTHONDONTWRITEBYTECODE= PYTHONSAFEPATH=1 PYTHONPATH="$(SITE):$(CURDIR)" $(BIN)/python
ON_SOURCE = PYTHONDONTWRITEBYTECODE= PYTHONPATH="$(CURDIR)" $(BIN)/python
PYTEST := -m pytest -q -o pythonpath=
IS_COMPILED = $(ON_INSTALLED) -c 'from lasalle.gateway.build import COMPILED; raise SystemExit(not COMPILED)'
UNIT_TESTS := --numprocesses auto --dist worksteal --ignore tests/interop

.PHONY: run install demo test test-compiled test-source interop packaging kills fuzz bench simulate mutants lint pins clean wheel

run: install
	@exec $(BIN)/lasalle serve $(ARGS)

install: $(INSTALLED)

demo: install
	@exec $(BIN)/lasalle demo $(ARGS)

# These mostly start browsers and processes, which is slow and the same on either build. CI runs them on both.
ONCE := tests/docs tests/faults/test_crashes.py tests/gateway/cli tests/gateway/demo tests/gateway/admin/test_console.py

test: LEFT_OUT = $(shell $(IS_COMPILED) && echo $(addprefix --ignore=,$(ONCE)))
test: test-compiled test-source

test-compiled: install $(STAMPS)/dev
	@if $(IS_COMPILED); then echo "Testing the compiled build"; \
		LASALLE_EXPECT_BUILD=compiled $(ON_INSTALLED) $(PYTEST) $(UNIT_TESTS) $(ARGS); \
	else echo "Skipping the compiled tests: the installed build is not compiled"; fi

test-source: $(STAMPS)/dev
	@echo "Testing the uncompiled source"
	@LASALLE_EXPECT_BUILD=source $(ON_SOURCE) $(PYTEST) $(UNIT_TESTS) $(LEFT_OUT) $(ARGS)

# The session scripts and the docs run again here, since some need QuickFIX or its stock dictionary.
interop: install $(STAMPS)/dev $(STAMPS)/quickfix
	@$(ON_INSTALLED) $(PYTEST) tests/interop tests/gateway/fix/test_scripts.py tests/docs $(ARGS)

# Installs Lasalle in each way a user might, outside the checkout, and trades on it. Takes several minutes.
packaging: install $(STAMPS)/dev
	@$(ON_INSTALLED) $(PYTEST) tests/packaging/check_*.py $(ARGS)

kills: install $(STAMPS)/dev
	@$(ON_INSTALLED) -m tests.faults.kills $(ARGS)

fuzz: install $(STAMPS)/dev $(STAMPS)/fuzz
	@$(ON_SOURCE) -m tests.faults.sweep
	@$(ON_INSTALLED) -m tests.faults.sweep
	@$(ON_SOURCE) -m tests.faults.fuzz $(ARGS)
	@$(ON_INSTALLED) -m tests.faults.fuzz $(ARGS)

bench: install $(STAMPS)/dev
	@$(ON_INSTALLED) -m tests.bench $(ARGS)

simulate: install $(STAMPS)/dev
	@$(ON_INSTALLED) -m tests.simulation $(ARGS)

mutants: $(STAMPS)/dev
	@$(ON_SOURCE) -m tests.simulation.mutants $(ARGS)

lint: $(STAMPS)/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites constraints.txt from what is installed; upgrade packages in .venv first.
pins: $(STAMPS)/dev
	{ echo "# The versions that make installs and CI tests. Written by: make pins"; \
		$(PIP) freeze --all --exclude pip --exclude lasalle --exclude quickfix; } > constraints.txt

clean:
	rm -rf $(VENV) build *.egg-info

$(STAMPS)/venv:
	@test -n "$(PYTHON)" || { echo "Lasalle needs Python 3.11 or later; name one with PYTHON=..."; exit 1; }
	@echo "Creating $(VENV)"
	@$(PYTHON) -m venv $(VENV)
	@mkdir -p $(STAMPS) && touch $@

$(STAMPS)/tools: pyproject.toml constraints.txt | $(STAMPS)/venv
	@$(call requirements,toml["build-system"]["requires"],--no-compile)
	@touch $@

$(STAMPS)/dependencies: $(STAMPS)/tools
	@$(call requirements,toml["project"]["dependencies"])
	@touch $@

$(STAMPS)/dev: $(STAMPS)/dependencies
	@$(call requirements,(extras["testing"] + extras["dev"]))
	@touch $@

$(STAMPS)/fuzz: | $(STAMPS)/dependencies
	@$(call requirements,extras["fuzz"])
	@touch $@

# quickfix ships as source only. pip caches the wheel, so this is built once a machine.
$(STAMPS)/quickfix: | $(STAMPS)/dependencies
	@echo "Installing quickfix (about 4 minutes, the first time only)"
	@export CFLAGS="-O0 -g0" CXXFLAGS="-O0 -g0"; $(call requirements,extras["quickfix"],--use-pep517)
	@touch $@

wheel: $(STAMPS)/tools
	@echo "Building Lasalle (the C compile takes a minute or two, and is repeated only after a change)"
	@rm -rf build/wheel build/wheel.log
	@$(PIP) wheel --log build/wheel.log --no-build-isolation --no-deps --wheel-dir build/wheel .

# The dependencies download while mypyc, which starts on one core, generates C.
$(INSTALLED): $(STAMPS)/tools
	@$(MAKE) --no-print-directory --jobs 2 wheel $(STAMPS)/dependencies
	@$(PIP) install --no-deps --force-reinstall build/wheel/lasalle-*.whl
	@$(IS_COMPILED) && echo "Installed $(BIN)/lasalle, compiled" \
		|| echo "Installed $(BIN)/lasalle UNCOMPILED, which is much slower. It needs a C compiler and Python's headers; build/wheel.log says what failed"
	@rm -f $(STAMPS)/installed-* && touch $@
