"""Each update rule, against its formula worked out with plain numbers.

The case is one episode of two steps, with linear networks: the actor's mean is a·q and its standard
deviation s, and the critic is X + q·S + w·q. Every scale is 1. A rule gives a direction, so its
gradient is compared up to the constant that comes from averaging over steps.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
import torch
from torch import nn

from vwap_exp._config.settings import build, training_settings
from vwap_exp.algorithms.groups import RelativeError, StepSizes, _ContrastError, contrasts
from vwap_exp.algorithms.returns import discounted_sums
from vwap_exp.market.parameters import Mandate
from vwap_exp.market.state import Episodes, State
from vwap_exp.networks.base import Actor, Network
from vwap_exp.networks.scales import Scales

H, PHI, GAMMA, B, K = 0.5, 2.0, 0.1, 0.2, 0.3
A, STD, W = 0.8, 0.5, -0.6
V, TARGET = [1.0, 0.6], [0.5, 0.9]
Q, S = [1.0, 0.5, 0.2], [10.0, 9.9, 9.84]  # The price falls by b·v·h, with no noise.
FILL = [S[1] - K * V[0], S[2] - K * V[1]]
X = [0.0, FILL[0] * V[0] * H, (FILL[0] * V[0] + FILL[1] * V[1]) * H]
REWARD = [-PHI * (V[i] - TARGET[i]) ** 2 * H for i in (0, 1)]
TERMINAL = X[2] + Q[2] * S[2] - 5 * Q[2] ** 2

VALUE = [X[i] + Q[i] * S[i] + W * Q[i] for i in (0, 1, 2)]
NOISE = [(V[i] - A * Q[i]) / STD for i in (0, 1)]
LOG_PI = [-(z**2) / 2 - math.log(STD * math.sqrt(2 * math.pi)) for z in NOISE]
SOFT = [REWARD[i] - GAMMA * LOG_PI[i] * H for i in (0, 1)]
DELTA = [VALUE[1] - VALUE[0] + SOFT[0], TERMINAL - VALUE[1] + SOFT[1]]


def weight(value):
    return nn.Parameter(torch.tensor(value, dtype=torch.float64))


class LinearActor(Actor):
    def __init__(self, scales):
        super().__init__(scales, STD)
        self.a = weight(A)

    def forward(self, state):
        return self.a * state.inventory, self.std(torch.zeros_like(state.inventory))


class LinearCritic(nn.Module):
    """With a speed, it is less by v²."""

    def __init__(self, w):
        super().__init__()
        self.w = weight(w)

    def forward(self, state, speed=0):
        return state.wealth + self.w * state.inventory - speed**2


class Linear(Network):
    def __init__(self):
        self.twins = iter([W, W + 0.1])

    def actor(self, scales):
        return LinearActor(scales)

    def critic(self, scales):
        return LinearCritic(W)

    def action_critic(self, scales):
        return LinearCritic(next(self.twins))


def episode():
    def column(values):
        return torch.tensor(values, dtype=torch.float64)[:, None]

    volume = column([1.0, 1.0, 1.0])
    states = State(column([0, H, 1]), column(S), column(X), column(Q), volume, volume[..., None])
    return Episodes(states, *map(column, (V, FILL, TARGET, REWARD)), column([TERMINAL])[0])


def update(algo, *overrides, rng=None):
    """The learner, and the gradient of each weight over one update."""
    settings = training_settings("experiment=paper", f"algo={algo}", *overrides)["algo"]
    learner = build("algo", settings | ({"temperature": GAMMA}))
    mandate = Mandate(horizon=1, steps=2, inventory=1, tracking_penalty=PHI, participation=0.5)
    learner.build(Linear(), Scales(mandate, 1.0, 1.0, 0.0, 1.0, 1.0, (0.0,), (1.0,)))
    learner.descend = lambda loss, only=None: loss.backward(inputs=only and list(only))
    learner.update(episode(), rng or np.random.default_rng(0))
    named = learner.named_parameters()
    return learner, {name: w.grad.item() for name, w in named if w.grad is not None}


def test_ml_ac_critic_follows_the_martingale_loss():
    returns = [SOFT[0] + SOFT[1] + TERMINAL, SOFT[1] + TERMINAL]
    direction = sum((returns[i] - VALUE[i]) * Q[i] for i in (0, 1))
    assert update("ml_ac")[1]["critic.w"] == pytest.approx(-direction)


@pytest.mark.parametrize("algo", ["ml_ac", "mo_ac"])
@pytest.mark.parametrize("trace", [0.0, 0.7])
def test_actor_follows_the_policy_gradient_with_entropy(algo, trace):
    advantages = [DELTA[0] + trace * DELTA[1] - GAMMA * H, DELTA[1] - GAMMA * H]
    by_mean = sum(NOISE[i] / STD * Q[i] * advantages[i] for i in (0, 1))
    by_log_std = sum((NOISE[i] ** 2 - 1) * advantages[i] for i in (0, 1))
    _, gradients = update(algo, f"algo.advantage_trace={trace}")
    assert gradients["actor.a"] == pytest.approx(-by_mean / 2)
    assert gradients["actor.log_std_level"] == pytest.approx(-by_log_std / 2)


def test_mo_ac_printed_rule_weights_differences_by_uniform_numbers_and_the_last_by_one():
    first = np.random.default_rng(0).uniform()
    direction = first * DELTA[0] * (Q[1] - Q[0]) + 1 * DELTA[1] * (0 - Q[1])
    assert update("mo_ac")[1]["critic.w"] == pytest.approx(direction)


def test_mo_ac_default_rule_tests_differences_against_an_eligibility_trace():
    traces = [Q[0], 0.95 * Q[0] + Q[1]]
    direction = traces[0] * DELTA[0] + traces[1] * DELTA[1]
    assert update("mo_ac", "algo.test_function=trace")[1]["critic.w"] == pytest.approx(-direction)


def adp_critic_gradient(rewards):
    returns = [rewards[0] + rewards[1] + TERMINAL, rewards[1] + TERMINAL, TERMINAL]
    return 2 / 3 * sum((VALUE[i] - returns[i]) * Q[i] for i in (0, 1, 2))


def test_adp_fits_returns_and_moves_to_the_first_order_condition():
    best = [(-W - B * Q[i] + 2 * PHI * TARGET[i]) / (2 * (K + PHI)) for i in (0, 1)]
    _, gradients = update("adp")
    assert gradients["critic.w"] == pytest.approx(adp_critic_gradient(REWARD))
    assert gradients["actor.a"] == pytest.approx(sum((A * Q[i] - best[i]) * Q[i] for i in (0, 1)))
    assert "actor.log_std_level" not in gradients


def test_adp_looking_ahead_rests_exactly_where_a_steps_own_gain_is_flat():
    # One step earns −(k·v² + b·v·q + φ(v − target)²)h, and leaves w·(q − v·h).
    slopes = [-2 * K * V[i] - B * Q[i] - 2 * PHI * (V[i] - TARGET[i]) - W for i in (0, 1)]
    best = [V[i] + slopes[i] / (2 * (K + PHI) + B * H) for i in (0, 1)]
    gradient = update("adp", "algo.look_ahead=true")[1]["actor.a"]
    assert gradient == pytest.approx(sum((A * Q[i] - best[i]) * Q[i] for i in (0, 1)))


def test_exploratory_adp_adds_entropy_and_moves_its_variance_to_the_theorems():
    _, gradients = update("exploratory_adp")
    assert gradients["critic.w"] == pytest.approx(adp_critic_gradient(SOFT))
    assert gradients["actor.log_std_level"] == pytest.approx(2 * (STD**2 - GAMMA / (2 * (K + PHI))))


def test_sac_fits_twins_to_the_lower_soft_target_and_climbs_the_lower_twin():
    class Draws:
        """Both steps of the one episode, and an action noise of 1."""

        def integers(self, high, size):
            return np.arange(2).reshape(size) % high

        def standard_normal(self, size):
            return np.ones(size)

    drawn = [A * q + STD for q in Q]
    log_pi = -0.5 - math.log(STD * math.sqrt(2 * math.pi))
    targets = [REWARD[0] + VALUE[1] - drawn[1] ** 2 - GAMMA * H * log_pi, REWARD[1] + TERMINAL]
    options = ["algo.gradient_steps=1", "algo.batch_steps=2", "algo.target_rate=0.25"]
    learner, gradients = update("sac", *options, rng=Draws())
    for twin, extra in [("first", 0.0), ("second", 0.1)]:
        errors = [VALUE[i] + extra * Q[i] - V[i] ** 2 - targets[i] for i in (0, 1)]
        assert gradients[f"critic.{twin}.w"] == pytest.approx(errors[0] * Q[0] + errors[1] * Q[1])
    assert gradients["actor.a"] == pytest.approx(drawn[0] * Q[0] + drawn[1] * Q[1])
    by_log_std = (drawn[0] + drawn[1]) * STD - GAMMA * H
    assert gradients["actor.log_std_level"] == pytest.approx(by_log_std)

    learner.critic.first.w.data += 1
    learner.follow_critic()
    assert learner.target_critic.first.w.item() == pytest.approx(W + 0.25)


def test_discounted_sums_match_their_definition():
    terms = torch.arange(1.0, 8.0)[:, None]
    expected = [sum(0.5 ** (j - i) * (j + 1) for j in range(i, 7)) for i in range(7)]
    assert discounted_sums(terms, 0.5)[:, 0].tolist() == pytest.approx(expected)


def test_contrasts_remove_what_a_group_shares():
    # Two paths, each played twice.
    assert contrasts(torch.tensor([[1.0, 10.0, 3.0, 20.0]]), 2).tolist() == [[-1, -5, 1, 5]]


def test_a_batch_is_measured_against_earlier_ones_unless_it_dwarfs_them():
    sizes = StepSizes(steps=1)
    batches = (torch.tensor([[size, -size]], dtype=torch.float64) for size in (2, 3, 400))
    assert [sizes(batch).item() for batch in batches] == pytest.approx([2, 2, 100])


def test_relative_error_counts_levels_and_contrasts_each_against_its_own_size():
    errors, costs = torch.tensor([[1.0, -1.0]]).double(), torch.tensor([[6.0, 0.0]]).double()
    expected = 1 / ((7**2 + 1**2) / 2) + 1 / (1 + 3) ** 2
    assert RelativeError(steps=1, group=2)(errors, costs).item() == pytest.approx(expected)


def test_a_step_that_is_drawn_twice_keeps_the_size_of_its_last_row():
    sizes = StepSizes(steps=2)
    sizes(torch.tensor([[2.0], [3.0], [5.0]]).double(), steps=torch.tensor([1, 0, 1]))
    assert sizes.mean_squares[:, 0].tolist() == [9, 25, 0]


def test_contrast_error_ignores_a_level_that_a_group_shares():
    errors = torch.tensor([[1.0, 5.0, -1.0, 3.0]]).double()
    plain, shifted = (
        _ContrastError(steps=1, group=2, cost=1.0)(each, each) for each in (errors, errors + 7)
    )
    assert plain.item() == shifted.item() == pytest.approx(1 / 1.01**2)


def test_q_learning_tests_the_martingale_against_traces_of_both_gradients():
    traced = [DELTA[0] + 0.5 * DELTA[1], DELTA[1]]
    by_mean = sum(GAMMA * H * NOISE[i] / STD * Q[i] * traced[i] for i in (0, 1))
    by_log_std = sum(GAMMA * H * (NOISE[i] ** 2 - 1) * traced[i] for i in (0, 1))
    _, gradients = update("q_learning", "algo.trace=0.5")
    assert gradients["critic.w"] == pytest.approx(-sum(Q[i] * traced[i] for i in (0, 1)))
    assert gradients["actor.a"] == pytest.approx(-by_mean)
    assert gradients["actor.log_std_level"] == pytest.approx(-by_log_std)


def test_adp_weighs_each_steps_tracking_penalty_and_its_error():
    weights = [0.5, 3.0]
    learner, _ = update("adp")
    learner.zero_grad()
    learner.update(replace(episode(), weights=torch.tensor(weights).double()[:, None]), None)
    curvatures = [K + PHI * each for each in weights]
    gains = [-W - B * Q[i] + 2 * PHI * weights[i] * TARGET[i] for i in (0, 1)]
    slopes = [(curvatures[i] * A * Q[i] - gains[i] / 2) / (K + PHI) * Q[i] for i in (0, 1)]
    assert learner.actor.a.grad.item() == pytest.approx(sum(slopes))


def test_bounded_sac_values_the_squashed_speed_and_its_own_density():
    learner, _ = update("sac", "algo.gradient_steps=1")
    learner.actor._bound, learner.batch_shape = 1.5, (2, 1)
    states = episode().states[:-1]
    values = learner.soft_values(learner.critic, states, np.random.default_rng(0))
    for i, noise in enumerate(np.random.default_rng(0).standard_normal(2)):
        ratio = math.tanh((A * Q[i] + STD * noise) / 1.5)
        log_pi = -(noise**2) / 2 - math.log(STD * math.sqrt(2 * math.pi) * (1 - ratio**2))
        assert values[i].item() == pytest.approx(VALUE[i] - (1.5 * ratio) ** 2 - GAMMA * H * log_pi)
