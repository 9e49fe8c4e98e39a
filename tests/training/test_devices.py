"""No GPU is needed: PyTorch's `meta` device, which has shapes and no data, stands in for one."""

import pytest
import torch
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

from tests.processes import ALGORITHMS, QUICK, QUICK_BARS, Process
from vwap_exp._api.training import prepare
from vwap_exp.data.sample import synthetic_bars
from vwap_exp.market.datamodule import MarketData

pytestmark = pytest.mark.slow


class OneDevice(TorchDispatchMode):
    """Like a GPU, refuses an operation that mixes in any CPU tensor but a single number."""

    def __torch_dispatch__(self, operation, types, args=(), kwargs=None):
        if operation is torch.ops.aten._local_scalar_dense.default and args[0].is_meta:
            return 1000  # A GPU would hand over the number, such as a replay buffer's length.
        tensors = [each for each in tree_leaves((args, kwargs)) if torch.is_tensor(each)]
        devices = {each.device.type for each in tensors if each.ndim or each.is_meta}
        assert len(devices) < 2, f"{operation} mixes devices"
        return operation(*args, **(kwargs or {}))


@pytest.fixture(scope="module")
def markets(tmp_path_factory):
    file = tmp_path_factory.mktemp("bars") / "bars.csv"
    synthetic_bars(days=30).to_csv(file, index=False)
    return {"simulator": QUICK, "bars": (*QUICK_BARS, f"env.path={file}")}


def update_on_meta(training):
    """One update with the learner moved as Lightning moves it. Returns its losses."""
    learner, losses = training.learner, []
    trial = next(iter(MarketData(training.trials).train_dataloader()))
    episodes = trial.play(learner.policy).map(lambda array: torch.as_tensor(array, device="meta"))
    learner.to("meta")
    learner.descend = lambda loss, only=None: losses.append(loss)
    with OneDevice():
        learner.update(episodes, trial.rng)
    return losses


@pytest.mark.parametrize("algo", [*ALGORITHMS, "q_learning"])
@pytest.mark.parametrize(
    ("market", "network"),
    [
        ("simulator", "structured"),
        ("simulator", "mlp"),
        ("simulator", "general"),
        ("bars", "structured"),
    ],
)
def test_an_update_stays_on_the_learners_device(markets, market, network, algo):
    training = prepare([*markets[market], f"algo={algo}", f"network={network}"]).training
    losses = update_on_meta(training)
    assert losses
    assert all(loss.is_meta for loss in losses)


def test_a_tensor_left_on_the_cpu_would_be_noticed():
    training = prepare(QUICK).training
    coefficients = training.learner.actor.coefficients
    coefficients.centres = coefficients._buffers.pop("centres")
    with pytest.raises(AssertionError, match="mixes devices"):
        update_on_meta(training)


@pytest.mark.skipif(torch.accelerator.is_available(), reason="needs a machine with no GPU")
def test_a_gpu_that_is_absent_is_refused_and_never_replaced_by_the_cpu(workspace):
    message = Process(workspace, *QUICK, "trainer.accelerator=gpu").refusal()
    assert "trainer.accelerator=gpu" in message


def test_apples_gpu_is_refused_for_its_precision(workspace):
    assert "double precision" in Process(workspace, *QUICK, "trainer.accelerator=mps").refusal()
