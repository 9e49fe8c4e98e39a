from dataclasses import replace

import numpy as np
import pytest
import torch

from vwap_exp._config.problems import market_of
from vwap_exp.errors import InputError
from vwap_exp.market.checker import check_market
from vwap_exp.market.parts import Effect, Part
from vwap_exp.market.simulator import Simulator
from vwap_exp.market.trials import Sampling, Trial

SHORT = market_of(steps=8, decay=3.0)


def with_part(**members):
    return replace(SHORT, parts=[type("Mine", (Part,), members)()])


def trading(effect, **members):
    return {"trade": lambda self, market, now: effect(now), **members}


def counting(self, market, now):
    self.calls = getattr(self, "calls", 0) + 1
    return Effect(move=1e-3 * self.calls)


def unseeded(self, market, rng, count):
    return np.random.default_rng().random((market.steps + 1, count))


FAULTS = {
    "does nothing": {"step": counting},
    r"fails in trade \(test_checker.py, line \d+\): AttributeError": trading(lambda now: now.sped),
    "must return an Effect from trade, not ndarray": trading(lambda now: now.speed),
    "not finite for Effect.concession": trading(lambda now: Effect(concession=now.speed**0.5)),
    r"shape \(5, 1\) for Effect.move": trading(lambda now: Effect(now.speed[:, None])),
    "gives a NoneType for Effect.penalty": trading(lambda now: Effect(penalty=None)),
    "changes an array": trading(lambda now: Effect(now.speed.__imul__(2))),
    "lets one path change another": trading(lambda now: Effect(-now.speed.mean())),
    "both a start and an Effect.held": trading(lambda now: Effect(), start=0.0),
    "keep its state in Effect.held": {"trade": counting},
    "nothing to observe": trading(lambda now: Effect(), observed=True),
    r"shape \(8, 5\) for draw": {"draw": lambda self, market, rng, count: rng.random((8, count))},
    "use only the rng": {"draw": unseeded},
    "limits a speed again": {"limit": lambda self, market, speed, volume: speed / 2},
}


@pytest.mark.parametrize("advice", FAULTS)
def test_a_faulty_part_is_named_with_its_fault(advice):
    with pytest.raises(InputError, match=f"env.parts: Mine .*{advice}"):
        check_market(with_part(**FAULTS[advice]))


def test_a_part_that_pays_for_speed_is_refused_unless_speed_is_capped():
    rebate = with_part(**trading(lambda now: Effect(concession=-11 * now.speed)))
    with pytest.raises(InputError, match="pays without limit"):
        check_market(rebate)
    check_market(replace(rebate, participation_cap=0.1))


def test_a_gain_without_limit_is_found_though_only_some_paths_allow_it():
    def draw(self, market, rng, count):
        return np.tile(np.arange(count) % 4 == 3, (market.steps + 1, 1))

    rebate = trading(lambda now: Effect(concession=-11 * now.speed * now.drawn), draw=draw)
    with pytest.raises(InputError, match="pays without limit"):
        check_market(with_part(**rebate))


def test_a_part_that_needs_numpy_is_refused_only_where_it_gets_tensors():
    market = with_part(**trading(lambda now: Effect(concession=np.tanh(now.speed))))
    check_market(market)
    trial = Trial(Simulator(market), Sampling(1, 1, 0, False, 0), 1, np.random.default_rng(0))
    with pytest.raises(InputError, match="algo=pathwise"):
        trial._opened(torch.as_tensor)


@pytest.mark.parametrize(
    ("parts", "advice"),
    [
        ("mine", "must give each part a name"),
        ({"_target_": "a.B"}, "must give each part a name"),
        ({"a": {"size": 1}}, "env.parts.a._target_ is needed"),
        ({"a": {"_target_": "absent.Mine"}}, "cannot be imported.*--config-dir"),
        ({"a": {"_target_": "builtins.print", "end": "called"}}, "is not a subclass"),
        ({"a": {"_target_": "vwap_exp.market.parts.Part", "size": 1}}, "do not fit"),
        ([Part()] * 17, "the limit is 16"),
    ],
)
def test_settings_that_make_no_part_are_refused_and_call_nothing(parts, advice, capsys):
    with pytest.raises(InputError, match=advice):
        replace(SHORT, parts=parts)
    assert capsys.readouterr().out == ""
