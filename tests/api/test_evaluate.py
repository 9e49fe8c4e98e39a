import numpy as np
import pytest

import vwap_exp
from tests.processes import QUICK, Process
from tests.runs import metrics_of
from vwap_exp import InputError
from vwap_exp._api.training import prepare
from vwap_exp._config.problems import market_of
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.policies.base import Policy
from vwap_exp.policies.baselines import Twap
from vwap_exp.policies.storage import save_policy


class Even(Policy):
    def act(self, state):
        return state.inventory / (1 - state.time), np.zeros_like(state.inventory)


@pytest.fixture(scope="module")
def run():
    return vwap_exp.train([*QUICK, "env=env1", "seed=4"])


def test_a_policy_remembers_its_market_but_for_what_is_named(run, here):
    assert vwap_exp.evaluate(run.policy).metrics.items() <= run.metrics.items()
    dearer = vwap_exp.evaluate(run.policy, {"env.temporary_impact": 1.0})
    assert dearer.settings["env"] == run.settings["env"] | {"temporary_impact": 1.0}
    assert dearer.metrics["optimal_return"] < run.metrics["optimal_return"]
    assert (dearer.folder, list(here.iterdir())) == (None, [])


@pytest.mark.slow
def test_a_call_writes_what_the_command_writes(run, here):
    save_policy(run.policy, "policy.pt")
    Process(here, "policy=policy.pt", "seed=1", "out=a", command="evaluate").succeed()
    result = vwap_exp.evaluate(vwap_exp.load_policy("policy.pt"), {"seed": 1}, out="b")
    assert result.metrics == metrics_of(here / "b") == metrics_of(here / "a")
    with pytest.raises(InputError, match="overwrite=true"):
        vwap_exp.evaluate(here / "policy.pt", out="b")


def test_a_users_own_policy_is_scored_on_the_simulator():
    metrics = vwap_exp.evaluate(Even(), {"env.steps": 25, "evaluation.final_tests": 2}).metrics
    assert metrics["regret"] == pytest.approx(metrics["twap_regret"])


@pytest.mark.parametrize(
    "policy", [Even(), Twap(market_of(horizon=4.0).mandate)], ids=["own", "twap"]
)
def test_a_users_own_policy_is_backtested_on_bars(policy):
    metrics = vwap_exp.evaluate(policy, {"env.bar": "30min"}, bars=synthetic_bars(20)).metrics
    assert metrics["gap_learned"] == pytest.approx(metrics["gap_twap"], rel=1e-3)
    assert metrics["gap_learned"] != pytest.approx(metrics["gap_static_curve"], rel=0.01)


def test_what_is_no_policy_is_refused(run):
    with pytest.raises(InputError, match=r"such as run\.policy"):
        vwap_exp.evaluate(run)


def test_a_users_own_problem_needs_only_the_four_members_of_the_protocol():
    inner = prepare(QUICK).problem

    class Mine:
        source, describe, test, score = inner.source, inner.describe, inner.test, inner.score

    mine, ours = (prepare(QUICK, problem=each).fit().rows for each in (Mine(), inner))
    assert mine[-1]["regret"] == ours[-1]["regret"] != ours[0]["regret"]
