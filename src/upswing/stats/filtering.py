"""The update of a dynamic generalised linear model for counts (West, Harrison and Migon 1985).

The belief about a log rate is taken as a gamma distribution of the rate, which a Poisson count updates exactly. So it
holds for counts of any size. The trend's and the alarms' models differ in their states, and share this step.
"""

import math

from upswing.support.compiled import step_kernel


@step_kernel
def conjugate_update(variance: float, count: float, expected: float, information: float) -> tuple[float, float]:
    """How a count revises any terms whose covariances with the log rate are c, given that log rate's `variance`.

    With (move, narrowing) returned, their means gain c x move and their covariances lose c c' x narrowing.
    `information` is the count that measures the precision gained: `count` itself, in the published form.
    """
    shape = 1 / variance
    return shape * math.log((shape + count) / (shape + expected)), shape * information / (shape + information)
