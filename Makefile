PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --quiet -c constraints.txt
MARKERS ?= not slow and not slurm and not browser and not wheel

.PHONY: train test test-all lint reproduce benchmark pretrained

# make train ARGS="algo=sac env=env1"
train: .venv/.installed
	$(BIN)/python train.py $(ARGS)

# The quick tests. ARGS goes to pytest.
test: .venv/.installed-dev
	$(BIN)/python -m pytest -n 2 --dist loadfile -m "$(MARKERS)" $(ARGS)

# Also the slow ones, and those that need Slurm, Chromium, PostgreSQL or a new environment.
test-all: MARKERS =
test-all: test

# The paper's protocol and our defaults, on every core. Give it again to go on after a stop.
# A run that diverges under the paper's protocol is a result, which the report lists.
REPRODUCE := $(BIN)/python train.py -m hydra/launcher=joblib tracking.experiment=reproduction \
	'seed=range(5)' env=env1,env2 algo=sac,adp,exploratory_adp,ml_ac,mo_ac
reproduce: .venv/.installed
	$(REPRODUCE) hydra.sweep.dir=reproduction/paper experiment=paper || [ $$? = 1 ]
	$(REPRODUCE) hydra.sweep.dir=reproduction/defaults env.jump_size=constant
	$(BIN)/vwap-report tracking.experiment=reproduction out=reproduction/report overwrite=true

# Every learner on every simulated market, beside PPO and SAC, on every core. It also resumes.
benchmark: .venv/.installed-dev
	$(BIN)/python benchmarks/markets.py $(ARGS)

# The policy that ships in the package, from the public panels in VWAP_DATA_DIR.
pretrained: .venv/.installed
	$(BIN)/python -m vwap_exp.commands._pretrain $(VWAP_DATA_DIR)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv. The first time takes a few minutes."
	$(INSTALL) -e .
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv, with every extra. The first time takes a few minutes."
	$(INSTALL) -e ".[dev,gym,benchmark,slurm,tune]"
	@touch $@ .venv/.installed
