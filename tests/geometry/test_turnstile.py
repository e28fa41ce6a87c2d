from snugpack.jit import turnstile
from snugpack.jit.decorators import kernel
from snugpack.jit.turnstile import leave_python, queue_for_python


@kernel
def _pass_through(leaves, queues):
    if leaves:
        leave_python()
    if queues:
        queue_for_python()


def claim_after(*, leaves, queues):
    _pass_through(leaves, queues)
    return turnstile._flag.value


def test_a_kernel_gives_up_the_claim_as_it_starts_and_takes_it_as_it_ends():
    assert claim_after(leaves=True, queues=False) == 0
    assert claim_after(leaves=True, queues=True) == 1


def test_a_claim_that_is_never_given_up_blocks_nobody():
    claim_after(leaves=True, queues=True)
    assert claim_after(leaves=False, queues=True) == 1
