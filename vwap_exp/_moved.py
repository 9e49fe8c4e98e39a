"""The import paths of released modules that now lie elsewhere."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Both sides are under `vwap_exp`.
MOVED = {
    "commands.cluster": "commands.sweeps._cluster",
    "commands.config_files": "_config.files",
    "commands.entry": "commands._line.entry",
    "commands.jobs": "commands._line.jobs",
    "commands.launch": "_config.launch",
    "commands.mistakes": "_config.mistakes",
    "commands.presets": "_config.presets",
    "commands.problems": "_config.problems",
    "commands.progress": "_api.progress",
    "commands.results": "_api.results",
    "commands.resume": "_config.resume",
    "commands.saved_policy": "_api.saved_policy",
    "commands.selection": "commands._selection",
    "commands.settings": "_config.settings",
    "commands.sweep_grid": "commands.sweeps._grid",
    "commands.terminal": "_api.terminal",
    "commands.trainer_options": "_config.trainer_options",
    "commands.training_run": "_api.training_run",
    "commands.tuning": "commands.sweeps._tuning",
    "data.calibration": "_calibration.processes",
    "market.calibration": "_calibration.market",
    "market.fitted_impact": "_calibration.impacts",
    "market.recorded": "_replay.days",
    "market.signals": "_replay.signals",
    "report.backtest_figure": "evaluation._backtest_figure",
    "report.backtest_plots": "report._figures.backtest_plots",
    "report.behaviour": "report._runs.behaviour",
    "report.calibration": "_calibration.comparison",
    "report.contents": "report._sections.contents",
    "report.curves": "report._figures.curves",
    "report.env_file": "_calibration.env_file",
    "report.exhibits": "report._sections.exhibits",
    "report.folder": "report._output.folder",
    "report.grouping": "report._runs.grouping",
    "report.groups": "report._runs.groups",
    "report.inventory": "report._sections.inventory",
    "report.names": "report._runs.names",
    "report.overview": "report._sections.overview",
    "report.page": "report._output.page",
    "report.panels": "report._figures.panels",
    "report.policy_figure": "evaluation._policy_figure",
    "report.policy_plots": "report._figures.policy_plots",
    "report.recorded_section": "report._sections.recorded_section",
    "report.run_figures": "report._figures.run_figures",
    "report.runs": "report._runs.runs",
    "report.score_plots": "report._figures.score_plots",
    "report.simulated_section": "report._sections.simulated_section",
    "report.simulated_tables": "report._runs.simulated_tables",
    "report.statistics": "report._runs.statistics",
    "report.style": "_style",
}


class OldPaths(MetaPathFinder, Loader):
    """Answers an import of an old path with the very module that lies at the new one."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != __package__ or old not in MOVED:
            return None
        return ModuleSpec(name, self, loader_state=f"{package}.{MOVED[old]}")

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)
