import numpy as np
import pytest

from vwap_exp._config.problems import market_of
from vwap_exp.market.simulator import Simulator
from vwap_exp.market.trials import Sampling, Trial
from vwap_exp.policies.closed_form import ClosedForm

MARKET = market_of()


def played(**layout):
    sampling = Sampling(paths=3, starts=2, noise_pairs=1, start_spread=0.5, **layout)
    trial = Trial(Simulator(MARKET), sampling, 1.0, np.random.default_rng(0))
    return trial.play(ClosedForm(MARKET, temperature=1.0))


def test_a_group_shares_its_path_and_has_two_starts_with_opposite_action_noises():
    episodes = played(mirror_prices=False)
    noise = episodes.speeds - ClosedForm(MARKET).act(episodes.states[:-1])[0]
    noise = noise.reshape(100, 2, 2, 3)
    volume = episodes.states.volume.reshape(101, 4, 3)
    starts = episodes.states.inventory[0].reshape(2, 2, 3)
    assert np.ptp(volume, axis=1).max() == 0 < np.ptp(volume, axis=2).max()
    assert noise[:, :, 0] == pytest.approx(-noise[:, :, 1])
    assert noise.std() == pytest.approx(np.sqrt(1 / 21), rel=0.1)
    assert (starts[:, 0] == starts[:, 1]).all()
    assert (starts[0] != starts[1]).all()
    assert np.abs(starts - 1.25).max() <= 0.5


def test_mirrored_episodes_have_no_price_noise():
    episodes = played(mirror_prices=True)
    moves = np.diff(episodes.states.price, axis=0)
    assert moves.shape == (100, 12)
    assert moves == pytest.approx(-0.5 * episodes.speeds * 0.01, abs=1e-12)
