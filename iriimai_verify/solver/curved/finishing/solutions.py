"""Ever more costly solutions of a form, for a caller who stops at the first that serves."""

from collections.abc import Iterator

from ....turns import precision
from ...engine.loop import Stop
from ..descent.centre import Centre
from ..descent.path import Descent
from .release import solution_at_end
from .shortcut import shortcut
from .solution import Solution

#: The depth from which the shortcut is tried, which floats reach as a rule.
SHALLOW = 28


def last_centre(descent: Descent) -> Centre | None:
    """The last point near the path, however shallow."""
    if descent.anchor is None:
        return None
    with precision(max(descent.bits(descent.anchor.depth), 64)):
        return descent.anchor.centre(len(descent.start))


def solutions(descent: Descent, target: int) -> Iterator[Solution]:
    """Solutions to about 2^-target, from a descent that has begun. Its `stop` tells why there are no more."""
    if descent.stop is not Stop.ARRIVED:
        return
    centre = last_centre(descent)
    if centre and (found := shortcut(descent.form, centre, target, descent.monitor)):
        yield found
    # Where the active rows touch, the certificate can lose some of the digits that the descent reached.
    for depth in (target - 26, target + 40):
        if descent.to(depth, absolutely=True) is not Stop.ARRIVED:
            return
        yield solution_at_end(descent)
