import gzip
import struct

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from snugpack.errors import InputError
from snugpack.optimizers import solve
from snugpack.problems import named_problem
from snugpack.problems.fitzhugh_nagumo import trajectory

IMAGES = struct.pack(">4I", 0x803, 10, 2, 5) + (255 * np.eye(10)).astype(np.uint8).tobytes()
LABELS = struct.pack(">2I", 0x801, 10) + bytes(range(10))


def test_the_neuron_follows_an_accurate_integration():
    def rates(_, state):
        v, r = state
        return 3 * (v - v**3 / 3 + r), -(v - 0.2 + 0.2 * r) / 3

    exact = solve_ivp(rates, (0, 20), (-1, 1), t_eval=np.arange(400) * 0.05, rtol=1e-10, atol=1e-10).y.T
    assert exact[-1] == pytest.approx((1.907987, 0.333919), abs=1e-5)
    assert trajectory(0.2, 0.2) == pytest.approx(exact, abs=2e-3)


def test_the_neuron_fit_lies_beside_the_truth_and_survives_a_blow_up():
    problem = named_problem("fitzhugh-nagumo")
    # Fitting two parameters to 400 times gains σ²χ²/400 on the truth, and χ² < 13.8 for 99.9 % of draws.
    assert 0 < problem.function(np.array([0.2, 0.2])) - problem.minimum < 0.5**2 * 13.8 / 400
    assert problem.minimum == pytest.approx(2 * 0.5**2, abs=0.05)
    assert problem.function(np.array([0.0, -50.0])) == 1e6


def test_softmax_starts_at_chance():
    problem = named_problem("softmax")
    assert problem.function(problem.start) == pytest.approx(np.log(10))


@pytest.mark.parametrize(("pack", "ending"), [(bytes, "-idx{}-ubyte"), (gzip.compress, ".idx{}-ubyte.gz")])
def test_softmax_learns_from_mnist_files(tmp_path, pack, ending):
    (tmp_path / f"train-images{ending.format(3)}").write_bytes(pack(IMAGES))
    (tmp_path / f"train-labels{ending.format(1)}").write_bytes(pack(LABELS))
    problem = named_problem("softmax", data=tmp_path)
    assert problem.dimension == 110
    weights = solve(problem, "gd", {"iterations": 50}).x.reshape(10, 11)
    assert weights[:, :10].argmax(axis=0).tolist() == list(range(10))


@pytest.mark.parametrize(
    ("images", "labels", "words"),
    [
        (IMAGES, None, "has no train-labels"),
        (IMAGES[:-1], LABELS, "not a whole MNIST file"),
        (b"", LABELS, "cannot be read"),
        (gzip.compress(IMAGES)[:-9], LABELS, "cannot be read"),
        (IMAGES, LABELS[:-1] + b"\x20", "must be digits"),
        (IMAGES, struct.pack(">2I", 0x801, 1) + b"\0", "10 images but 1 labels"),
    ],
    ids=["missing", "cut", "empty", "cut-archive", "letters", "mismatched"],
)
def test_faulty_mnist_files_are_named(tmp_path, images, labels, words):
    (tmp_path / "train-images-idx3-ubyte").write_bytes(images)
    if labels:
        (tmp_path / "train-labels-idx1-ubyte").write_bytes(labels)
    with pytest.raises(InputError, match=words):
        named_problem("softmax", data=tmp_path)
