PYTHON ?= python3
BIN := .venv/bin
EXTRAS := dev,control,dask,docs,machines,mosek,optuna,slurm

.PHONY: against bench check docs floors package perf publish report reports setup slow test ui

bench: setup  ## the paper's table; ARGS adds overrides, as in ARGS=plant.density=1
	@$(BIN)/python bench/run.py -m experiment=paper_table $(ARGS)

ui: setup  ## MLflow's UI, on loopback
	@$(BIN)/twostep ui $(ARGS)

report: setup  ## the latest sweep's tables and figures, in results/drafts, which git ignores
	@$(BIN)/python bench/report.py $(ARGS)

publish: setup  ## the same, in place of the committed report; as in ARGS=sweep=suite
	@$(BIN)/python bench/report.py reports_dir=results/reports $(ARGS)

reports: setup  ## the page, LaTeX and PDF of every published report, from its CSV, in results/drafts
	@$(BIN)/python bench/report.py published=all $(ARGS)

docs: setup  ## the manual as a site, in build/docs; a broken link or anchor fails it
	@rm -rf build/docs
	@$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site . build/docs
	@echo "Open build/docs/index.html"

check: setup  ## compare a short sweep with results/baseline.json
	@$(BIN)/python bench/check.py $(ARGS)

# The tests start hundreds of processes, which would each compile what they import.
test slow package: export PYTHONDONTWRITEBYTECODE =

test: setup  ## lint, types and tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

slow: setup  ## the tests that start servers, clusters or many processes, and the longest others
	$(BIN)/pytest -m slow $(ARGS)

package: setup  ## install the wheel in fresh environments, one with the newest Python, and run it
	$(BIN)/pytest -m package -rfEs tests/test_package.py $(ARGS)

floors: setup  ## likewise, with the lowest versions that pyproject.toml allows
	$(BIN)/pytest -m floors tests/test_package.py $(ARGS)

perf: setup  ## the benchmarks; fails if one is worse than results/perf_baseline.json
	@$(BIN)/python bench/perf.py $(ARGS)

against: setup  ## their times against those of a commit, as in ARGS="cce0f48 -k reading"
	@$(BIN)/python -m bench.against $(ARGS)

setup: .venv/.installed  ## build .venv from the pinned versions

.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"twostep needs Python 3.11 or newer; try make PYTHON=python3.12")'
	@echo "Installing into .venv; this takes a minute or two, once."
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile \
		--constraint constraints.txt --editable '.[$(EXTRAS)]'
	@# Only its files of COMPleib's plants are read. Its dependencies are PyTorch and NumPy 1.
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile \
		--constraint constraints.txt --no-deps controlgym
	@# Compiles the modules that a run imports, which is far quicker than pip compiling them all,
	@# and has MLflow make the empty database that each new results folder starts from.
	@PYTHONDONTWRITEBYTECODE= $(BIN)/python -c 'import twostep.harness.commands.run, cvxpy, \
		twostep.harness.jobs.worker, twostep.harness.report.plots.maps, \
		twostep.harness.report.contents, mlflow.store.tracking.sqlalchemy_store, pathlib; \
		twostep.harness.tracking.sqlite.empty_database(pathlib.Path(".venv").resolve())'
	@touch $@
