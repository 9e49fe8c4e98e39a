import numpy as np
import pytest
import torch

from vwap_exp._config.problems import market_of
from vwap_exp.algorithms._cost_model import CostModel
from vwap_exp.market.simulator import Simulator
from vwap_exp.market.trials import Sampling, Trial
from vwap_exp.networks import General
from vwap_exp.policies.neural import NeuralPolicy
from vwap_exp.training.warm_up import observe_scales


def fitted(env, **changes):
    """The model of one batch of an untrained policy's fills, its b̂, and that batch."""
    source = Simulator(market_of(env, **changes))
    scales, network = observe_scales(source, 0), General([4], initial_std=0.5)
    torch.manual_seed(0)
    policy = NeuralPolicy(network, network.actor(scales), exploratory=True)
    trial = Trial(source, Sampling(16, 1, 1, True, 0.3), 1.0, np.random.default_rng(0))
    episodes, model = trial.play(policy).map(torch.as_tensor), CostModel(scales, memory=3, group=2)
    return model, model.fit(episodes).item(), episodes


@pytest.mark.parametrize(("concavity", "exponent"), [(0.5, 0.5), (0.0, 1.0), (0.3, 0.7)])
def test_it_finds_the_marginal_cost_of_a_spread_and_a_bent_impact(concavity, exponent):
    shape = {"impact_concavity": concavity, "volume_exponent": exponent}
    model, _, episodes = fitted("sqrt", half_spread=0.2, **shape)
    speeds, states = episodes.speeds, episodes.states[:-1]
    impact = 2.0 * speeds.abs() ** (1 - concavity) * (25 / states.volume) ** exponent
    marginal = speeds.sign() * (0.2 + (2 - concavity) * impact)
    assert (model.marginal(speeds, states) / marginal - 1).abs().mean() < 0.01


def test_it_tells_a_trades_own_move_in_price_from_earlier_trades_and_the_signal():
    assert fitted("signal")[1] == pytest.approx(0.5 + 12, rel=0.002)
