"""A policy's speeds over whole episodes, with their gradient through its own feedback.

The three ways give the same result. The first two are many times quicker, where they apply.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor

from vwap_exp.market import step as rules
from vwap_exp.market.parameters import Market
from vwap_exp.market.rollout import play
from vwap_exp.policies.neural import NeuralPolicy

to_numpy: Any = partial(Tensor.numpy, force=True)


def speeds(policy: NeuralPolicy, market: Market, paths: Any, first: Any, noise: Tensor) -> Tensor:
    """`paths` and the `first` state hold tensors. The spread is not differentiated."""
    noise = noise * policy.exploratory
    time, signals = noise.new_tensor(market.times[:-1, None]), paths.signals[:-1]
    rule = policy.actor.rule(time, signals)
    if rule is not None and not market._has_limits:
        return by_rule(
            rule.gain, rule.offset + rule.std.detach() * noise, first.inventory, market.dt
        )
    if rule is not None or policy.actor._ahead(to_numpy(time[:1]), to_numpy(signals[:1])):
        return by_adjoint(policy, market, paths, first, noise)
    return by_step(policy, market, paths, first, noise)


def by_rule(gain: Tensor, offset: Tensor, first: Tensor, dt: float) -> Tensor:
    """A step turns q into kept·q + added. Each pass composes twice as many steps as the last."""
    kept, added = torch.broadcast_tensors(1 - gain * dt, -offset * dt)
    reach = 1
    while reach < len(kept):
        added = torch.cat([added[:reach], added[reach:] + kept[reach:] * added[:-reach]])
        kept = torch.cat([kept[:reach], kept[reach:] * kept[:-reach]])
        reach *= 2
    return gain * torch.cat([first[None], (kept * first + added)[:-1]]) + offset


def by_adjoint(
    policy: NeuralPolicy, market: Market, paths: Any, first: Any, noise: Tensor
) -> Tensor:
    """For a policy that ignores price and cash: play in NumPy, and add the feedback afterwards."""
    start = to_numpy(first.inventory)
    episodes = play(market, paths.map(to_numpy), policy, noise=to_numpy(noise), inventory=start)
    states, wanted = episodes.states[:-1].map(noise.new_tensor), noise.new_tensor(episodes.wanted)

    # What it carries between steps is its inventory, and then its memory.
    memory = [] if states.memory is None else [states.memory]
    carried = torch.cat([states.inventory[..., None], *memory], -1).requires_grad_()
    seen = replace(states, inventory=carried[..., 0]).with_memory(
        carried[..., 1:] if memory else None
    )
    mean = policy.actor(seen)[0]
    responses = to_numpy(torch.autograd.grad(mean.sum(), carried, retain_graph=True)[0])
    traded = rules.limit(market, wanted.requires_grad_(), states.volume)
    passed = to_numpy(torch.autograd.grad(traded.sum(), wanted)[0])
    uptake = policy.actor._uptake(market.dt)
    kept, moved = np.append(1, 1 - uptake), np.append(-market.dt, uptake)

    def with_feedback(slopes: Tensor) -> Tensor:
        totals, later = to_numpy(slopes).copy(), np.zeros(responses.shape[1:])
        for index in reversed(range(market.steps)):
            totals[index] += passed[index] * (later @ moved)
            later = kept * later + totals[index, :, None] * responses[index]
        return slopes.new_tensor(totals)

    mean.register_hook(with_feedback)
    return wanted.detach() + (mean - mean.detach())


def by_step(policy: NeuralPolicy, market: Market, paths: Any, state: Any, noise: Tensor) -> Tensor:
    start = policy.first_memory()
    memory = None if start is None else noise.new_tensor(start).expand(noise.shape[1], -1)
    wanted = []
    for index, draws in enumerate(noise):
        mean, std = policy.actor(state.with_memory(memory))
        wanted.append(mean + std.detach() * draws)
        if memory is not None:
            traded = rules.limit(market, wanted[-1], state.volume)
            memory = policy.actor._remembered(memory, traded, market.dt)
        state = rules.step(market, paths, index, state, wanted[-1]).state
    return torch.stack(wanted)
