# Every target sets up .venv first. RUN_FLAGS go to `kpareto run`, as in RUN_FLAGS="--jobs 4".
PYTHON ?= python3
BIN := .venv/bin
RUN = $(BIN)/kpareto run $(RUN_FLAGS)

.DEFAULT_GOAL := help
.NOTPARALLEL:
.PHONY: help reproduce quick compare engines constrained bench test lint

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "  make %-12s %s\n", $$1, $$2 }' Makefile

reproduce: .venv/.experiments ## The paper's experiment and figures: results/paper, results/theory
	$(BIN)/kpareto theory
	$(RUN) paper

quick: .venv/.experiments ## A small version of the experiment, in under a minute: results/quick
	$(RUN) quick

compare: .venv/.experiments ## PO-spread against its peers: results/spread-*
	$(RUN) spread-knapsack
	$(RUN) spread-continuous
	$(RUN) spread-shapes

engines: .venv/.experiments ## The array engine against a real DEAP toolbox: results/engines
	$(RUN) engines

constrained: .venv/.experiments ## The paper's constrained solver: results/constrained
	$(RUN) constrained

bench: .venv/.bench ## Speed and memory against peers, on an idle machine: results/bench
	$(BIN)/python -m kpareto_experiments.bench results/bench

test: .venv/.dev ## The tests, with the examples and the code in the docs
	$(BIN)/pytest -q --numprocesses 2

lint: .venv/.dev ## Style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.experiments .venv/.bench .venv/.dev: .venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
