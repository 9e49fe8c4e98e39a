import numpy as np
import pytest
import torch

from vwap_exp._config.problems import market_of
from vwap_exp.algorithms import _unrolling
from vwap_exp.market.rollout import settle
from vwap_exp.market.simulator import Simulator
from vwap_exp.market.trials import Sampling, Trial
from vwap_exp.networks import General, Mlp, Structured
from vwap_exp.policies.neural import NeuralPolicy
from vwap_exp.training.warm_up import observe_scales

NETWORKS = {"general": General, "structured": Structured, "mlp": Mlp}


def returns_of(network, cap):
    """An actor, and the mean return of one batch as a function of the way to unroll it."""
    source = Simulator(market_of("signal", steps=11, decay=5.0, participation_cap=cap))
    torch.manual_seed(0)
    family = NETWORKS[network]([4, 4], initial_std=0.3)
    policy = NeuralPolicy(family, family.actor(observe_scales(source, 0)), network != "mlp")
    trial = Trial(source, Sampling(3, 1, 1, True, 0.3), 1.0, np.random.default_rng(0))
    market, paths, first, noise = trial._opened(torch.as_tensor)

    def mean_return(unroll):
        speeds = unroll(policy, market, paths, first, noise)
        return settle(market, paths, first, speeds).returns.mean()

    return policy.actor, mean_return


@pytest.mark.parametrize("cap", [None, 0.02])
@pytest.mark.parametrize("network", ["general", "structured"])
def test_the_quick_ways_give_the_gradient_of_stepping_through_the_rule(network, cap):
    actor, mean_return = returns_of(network, cap)
    weights = [each for each in actor.parameters() if each is not actor.log_std_level]
    quick, slow = (
        torch.cat([each.flatten() for each in torch.autograd.grad(mean_return(way), weights)])
        for way in (_unrolling.speeds, _unrolling.by_step)
    )
    assert slow.abs().max() > 1e-3
    assert quick.numpy() == pytest.approx(slow.numpy(), abs=1e-5 * slow.abs().max().item())


def test_the_gradient_of_a_policy_that_reads_prices_is_the_slope_of_its_return():
    actor, mean_return = returns_of("mlp", None)
    bias = actor.perceptron.layers[-1].bias
    slope = torch.autograd.grad(mean_return(_unrolling.speeds), bias)[0][0]
    ends = []
    for shift in (0.001, -0.002):
        bias.data[0] += shift
        ends.append(mean_return(_unrolling.speeds).item())
    assert slope.item() == pytest.approx((ends[0] - ends[1]) / 0.002, rel=2e-3)
