import numpy as np
import pytest
import torch

from vwap_exp._api.training import prepare
from vwap_exp.algorithms.replay import ReplayBuffer


def test_the_buffer_gives_whole_transitions_of_its_latest_episodes_in_their_groups():
    training = prepare(["algo=sac", "algo.paths=2", "env.steps=30"]).training
    buffer = ReplayBuffer(training.learner.scales, transitions=30 * 4 * 3, group=4)
    batches = [training.trials[0].play(training.policy).map(torch.as_tensor) for _ in range(2)]
    for episodes in batches:
        buffer.add(episodes)
    batch = buffer.sample(np.random.default_rng(0), steps=300, paths=5)

    sold = batch.states.inventory - batch.next_states.inventory
    assert sold.numpy() == pytest.approx(batch.speeds.numpy() / 30)
    volume = batch.states.volume.view(300, 4, 5)
    assert (volume == volume[:, :1]).all()
    starts = set(batch.states.inventory[batch.states.time[:, 0] == 0].flatten().tolist())
    first, second = (episodes.states.inventory[0].tolist() for episodes in batches)
    assert starts == {first[1], second[0], second[1]}
    endings = torch.cat([episodes.rewards[-1] + episodes.terminal for episodes in batches])
    assert batch.last.any()
    assert torch.isin(batch.rewards[batch.last[:, 0]], endings).all()
