# Each target sets up .venv first if it has to. To choose the interpreter: make PYTHON=python3.12
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

# An editable install is stale once one of these files changes, or one of these names.
BUILT_FROM := pyproject.toml setup.py CMakeLists.txt package.xml \
	$(sort $(wildcard msg/*.msg srv/*.srv action/*.action))
NAMES := $(sort $(wildcard */nodes/[!_]*.py launch/*.launch.py))
FINGERPRINT := $(firstword $(shell { cksum $(BUILT_FROM); echo $(NAMES); } | cksum))
INSTALLED := $(VENV)/installed-$(FINGERPRINT)

.PHONY: run test lint benchmark docs setup

run: setup
	$(BIN)/attitude run first-slew

test: setup
	$(BIN)/pytest --numprocesses 2 --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(INSTALLED)-benchmark
	$(BIN)/python -m benchmarks

docs: setup
	$(BIN)/python -m attitude_lab.docgen
	$(BIN)/attitude reproduce --markdown docs/published.md

setup: $(INSTALLED)

$(BIN)/pip:
	@command -v $(PYTHON) >/dev/null || \
		{ echo "$(PYTHON) was not found. Install Python (Debian, Ubuntu: apt install python3)."; exit 1; }
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 10) <= sys.version_info < (3, 15))' || \
		{ echo "$(PYTHON) is not Python 3.10 to 3.14. Name one that is: make PYTHON=python3.12"; exit 1; }
	@$(PYTHON) -c 'import ensurepip, venv' 2>/dev/null || \
		{ echo "$(PYTHON) cannot create environments (Debian, Ubuntu: apt install python3-venv)."; exit 1; }
	$(PYTHON) -m venv $(VENV)

# Where the messages can be built but a tool was missing, leave no stamp: the next make tries again.
$(INSTALLED): | $(BIN)/pip
	@echo "Installing into $(VENV) and building the ROS messages. This takes a minute or two."
	@rm -f $(VENV)/installed-*
	$(BIN)/pip install --quiet --editable '.[dev]'
	@if $(BIN)/python -c 'import sys; sys.tracebacklimit = 0; import attitude_stack.msg' || \
		[ "$$(uname -sm)" != "Linux x86_64" ]; then touch $@; fi

$(INSTALLED)-benchmark: | $(INSTALLED)
	$(BIN)/pip install --quiet --editable '.[benchmark]'
	@touch $@
