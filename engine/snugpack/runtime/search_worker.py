"""The far end of `remote`: it searches, and answers polls until its channel closes."""

import os
import pickle
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import cast

import numpy as np

from snugpack.errors import cause_of
from snugpack.overlap.cpu.backend import CpuBackend
from snugpack.runtime import warm_up
from snugpack.runtime.clock import Clock
from snugpack.runtime.exchange import Channel, Exchange, News, Order, Pipes, Poll, Reply
from snugpack.runtime.kernel_groups import groups_for
from snugpack.search.budget import Budget, deadline_of
from snugpack.search.incumbent import Incumbent
from snugpack.search.portfolio import PORTFOLIOS
from snugpack.search.search import Search, Setup


def serve(channel: Channel, load_setup: Callable[[], Setup]) -> None:
    clock = Clock()
    try:
        _search_and_answer(channel, load_setup(), clock)
    except EOFError:
        pass
    except Exception as error:  # the run tells the user, since nobody sees what is printed here
        failure = f"{type(error).__name__}: {cause_of(error)}"
        channel.send(pickle.dumps(Reply(News(None, None, None), 0, 0, True, failure)))
    finally:
        clock.stopped = True


def _search_and_answer(channel: Channel, setup: Setup, clock: Clock) -> None:
    order: Order = pickle.loads(channel.receive())
    settings = order.settings
    warm_up.load_kernels(groups_for(setup.proxy.job, settings))
    incumbent = Incumbent(setup.proxy, clock)
    incumbent.adopt(order.first, None)
    incumbent.deadline = deadline_of(settings)
    searches = [
        Search(
            setup,
            incumbent,
            PORTFOLIOS[settings.method],
            CpuBackend(setup.proxy.scene),
            Budget(clock, settings),
            np.random.default_rng([settings.seed, number]),
        )
        for number in order.numbers
    ]
    exchange, pool = (
        Exchange(setup.proxy.job, incumbent, order.first, channel),
        ThreadPoolExecutor(len(searches)),
    )
    exchange.send(Reply(News(None, None, None), 0, 0, is_last=False))
    running: list[Future[None]] = []
    is_last = False
    while not is_last:
        poll: Poll = exchange.receive()
        clock.follow(poll.seconds, poll.is_paused)
        if exchange.take(poll.news):
            for task in ("proof", "polish"):  # left to the run, and to the process that has found it
                incumbent.take_leader(task)
        running = running or [pool.submit(search.run, order.start) for search in searches]
        errors = [error for each in running if each.done() and (error := each.exception())]
        is_last = bool(errors) or all(each.done() for each in running)
        exchange.send(
            Reply(
                exchange.news(with_result=True),
                sum(search.separator.budget.rounds for search in searches),
                sum(search.separator.perturbations for search in searches),
                is_last,
                cause_of(errors[0]) if errors else "",
                incumbent.notices,
            )
        )


if __name__ == "__main__":
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of that pipe
    pipes = Pipes(sys.stdin.buffer, replies)

    def load_shared() -> Setup:
        warm_up.load_kernels(["search"])  # the first takes longest, and the run is still preparing
        return cast(Setup, pickle.loads(pipes.receive()).load())

    try:
        serve(pipes, load_shared)
    finally:
        os._exit(0)  # without waiting for the searches
