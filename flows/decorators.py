"""`@flow` and `@task`: Prefect's own in a run under Prefect, and plain calls in any other.

Prefect takes seconds to import, so it is imported only by a run that uses it.
"""

from collections.abc import Callable
from functools import partial, wraps
from typing import Concatenate, ParamSpec

from pipeline.steps.context import Result
from pipeline.steps.run_log import Outcome
from pipeline.steps.runner import Run

More = ParamSpec("More")


def flow(
    body: Callable[Concatenate[Run, More], Outcome],
) -> Callable[Concatenate[Run, More], Outcome]:
    @wraps(body)
    def call(run: Run, /, *more: More.args, **named: More.kwargs) -> Outcome:
        if not run.in_prefect:
            return body(run, *more, **named)
        from flows.as_flow import call_as_flow

        return call_as_flow(partial(body, run, *more, **named), run)

    return call


def task(step: Callable[[Run], Result]) -> Callable[[Run], Result]:
    @wraps(step)
    def call(run: Run) -> Result:
        if not run.in_prefect:
            return step(run)
        from flows.as_flow import call_as_task

        return call_as_task(step, run)

    return call
