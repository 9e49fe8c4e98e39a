"""The examples of docs/extending.md, as they stand there."""

import re

import pytest

from tests.processes import ROOT, Process
from tests.runs import metrics_of

PAGE = (ROOT / "docs/extending.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.slow
def test_the_sixth_algorithm_learns(workspace):
    (workspace / "my_conf/algo").mkdir(parents=True)
    (workspace / "my_conf/reinforce.py").write_text(blocks("python")[0])
    (workspace / "my_conf/algo/reinforce.yaml").write_text(blocks("yaml")[0])
    arguments = blocks("sh")[0].split()[2:]
    Process(workspace, *arguments, "hydra.run.dir=run").succeed()
    metrics = metrics_of(workspace / "run")
    assert metrics["regret"] < metrics["untrained_regret"] / 10


def test_an_outside_agent_gets_a_regret():
    names = {}
    exec(blocks("python")[1], names)
    assert 0 < names["problem"].regret(names["agent"]) < 4.2


@pytest.mark.slow
def test_a_part_of_ones_own_is_trained_on_evaluated_and_reported(workspace):
    (workspace / "my_conf/env").mkdir(parents=True)
    (workspace / "my_conf/followers.py").write_text(blocks("python")[2])
    (workspace / "my_conf/env/followed.yaml").write_text(blocks("yaml")[1])
    arguments = blocks("sh")[1].split()[2:]
    Process(workspace, *arguments, "env.steps=25", "hydra.run.dir=run").succeed()
    metrics = metrics_of(workspace / "run")
    assert "regret" not in metrics
    assert metrics["gain_over_twap"] > 10 * metrics["gain_over_twap_error"]

    alone = ("policy=run", "env.parts.followers.impact=0", "out=alone")
    assert "--config-dir" in Process(workspace, *alone, command="evaluate").refusal()
    Process(workspace, *arguments[:2], *alone, command="evaluate").succeed()
    assert metrics_of(workspace / "alone")["parts_cost"] < metrics["parts_cost"] - 0.05

    report = Process(workspace, *arguments[:2], "out=out", "log=false", command="report").succeed()
    assert "Gain over TWAP" in report.out
    assert len(list(workspace.glob("out/figures/*_one-path.png"))) == 1
