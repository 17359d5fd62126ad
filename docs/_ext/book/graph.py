"""The dependency graph of the results that have a page, as SVG with links."""

from functools import cache
from html import escape
from itertools import count, pairwise
from statistics import fmean

from sphinx.application import Sphinx

from iriimai_verify.claims import MAIN_RESULTS, REGISTRY

from .base import Generated, html
from .registry import anchor, homes, kind_of

#: The size of a box, the gap between two, and the distance between rows.
_WIDTH, _HEIGHT, _GAP, _ROW = 132, 40, 8, 74
#: More would not be legible on a phone.
_MOST_IN_A_ROW = 3
#: What each result says, in few enough words for its box.
_TITLES = {
    "definition-2.1": "harmonic convexity",
    "lemma-2.3": "ξ exists",
    "lemma-2.4": "small G, small error",
    "lemma-3.1": "ξ is steepest",
    "theorem-3.1": "h is never small",
    "theorem-3.1-sharp": "h ≥ 1/(λ + 1)",
    "lemma-3.2": "h is never large",
    "lemma-3.3": "small curvature",
    "theorem-3.2": "a feasible step",
    "lemma-3.4": "half of each gᵢ is kept",
    "lemma-3.5": "g under a parabola",
    "lemma-3.5-sharp": "a flatter parabola",
    "theorem-3.3": "linear convergence",
    "theorem-3.3-sharp": "a larger gain",
    "theorem-3.3-sharper": "a gain of best order",
}

#: A result, or the place at which a long arrow crosses a row: its two ends and that row.
Node = str | tuple[str, str, int]


@cache
def _ancestors(id: str) -> frozenset[str]:
    return frozenset().union(*({parent} | _ancestors(parent) for parent in REGISTRY[id].depends_on))


def arrows(ids: list[str]) -> list[tuple[str, str]]:
    """Each pair of which the second uses the first, and not by way of a third of these results."""
    return [
        (a, b)
        for b in ids
        for a in ids
        if a in _ancestors(b) and not any(a in _ancestors(c) and c in _ancestors(b) for c in ids)
    ]


def _rows(ids: list[str], pairs: list[tuple[str, str]]) -> dict[str, int]:
    """Each result goes in the first row with room below all that it uses; then it sinks towards its users."""
    row_of: dict[str, int] = {}

    def has_room(row: int) -> bool:
        return list(row_of.values()).count(row) < _MOST_IN_A_ROW

    # Those on which most depends come first, which is also after all that they use.
    for id in sorted(ids, key=lambda id: -sum(id in _ancestors(other) for other in ids)):
        first = max((row_of[a] + 1 for a, b in pairs if b == id), default=0)
        row_of[id] = next(filter(has_room, count(first)))
    for id in sorted(ids, key=lambda id: -row_of[id]):
        last = min((row_of[b] - 1 for a, b in pairs if a == id), default=0)
        row_of[id] = next(filter(has_room, range(last, row_of[id], -1)), row_of[id])
    return row_of


def _routes(ids: list[str]) -> tuple[dict[Node, int], list[list[Node]]]:
    """The row of each node, and the nodes that each arrow passes."""
    pairs = arrows(ids)
    row_of = dict[Node, int](_rows(ids, pairs).items())
    routes = []
    for a, b in pairs:
        crossings: dict[Node, int] = {(a, b, row): row for row in range(row_of[a] + 1, row_of[b])}
        row_of |= crossings
        routes.append([a, *crossings, b])
    return row_of, routes


def _places(row_of: dict[Node, int], routes: list[list[Node]]) -> dict[Node, float]:
    """Horizontal centres. Each row is sorted by where its neighbours are, in sweeps down and up."""
    rows = [[node for node in row_of if row_of[node] == row] for row in range(max(row_of.values()) + 1)]
    links = [pair for route in routes for pair in pairwise(route)]
    x: dict[Node, float] = dict.fromkeys(row_of, 0.0)
    for downwards in (True, False) * 4 + (True,):
        for row in rows if downwards else rows[::-1]:
            pairs = links if downwards else [(b, a) for a, b in links]
            row.sort(key=lambda node: fmean([x[a] for a, b in pairs if b == node] or [x[node]]))
            widths = [_WIDTH + _GAP if isinstance(node, str) else _GAP for node in row]
            for k, node in enumerate(row):
                x[node] = sum(widths[:k]) + (widths[k] - sum(widths)) / 2
    return x


def _arrow(route: list[Node], x: dict[Node, float], row_of: dict[Node, int]) -> str:
    moves: list[str] = []
    for a, b in pairwise(route):
        top, bottom = row_of[a] * _ROW + _HEIGHT, row_of[b] * _ROW - 6
        middle = (top + bottom) / 2
        # Arrows into one box land apart, each on the side from which it comes.
        end = x[b] + (max(-40, min(40, (x[a] - x[b]) / 4)) if b is route[-1] else 0)
        moves.append(f"{'L' if moves else 'M'}{x[a]} {top}C{x[a]} {middle} {end} {middle} {end} {bottom}")
    return f'<path d="{"".join(moves)}"/><path class="tip" d="M{end - 3.5} {bottom - 1}h7l-3.5 7z"/>'


def _box(id: str, x: float, y: float, href: str) -> str:
    claim = REGISTRY[id]
    lines = [(claim.title, 17), (_TITLES[id], 32)]
    texts = "".join(f'<text x="{x}" y="{y + dy}">{escape(text)}</text>' for text, dy in lines)
    shape = f'<rect x="{x - _WIDTH / 2}" y="{y}" width="{_WIDTH}" height="{_HEIGHT}" rx="6"/>'
    hint = f"<title>{escape(claim.statement)}</title>"
    return f'<a class="{kind_of(claim)}" href="{href}">{hint}{shape}{texts}</a>'


class Graph(Generated):
    """``{claim-graph}``: the main results and what they rest on."""

    def markdown(self) -> str:
        needed = set(MAIN_RESULTS).union(*map(_ancestors, MAIN_RESULTS))
        ids = [id for id in homes() if id in needed]
        row_of, routes = _routes(ids)
        x = _places(row_of, routes)
        up = "../" * self.env.docname.count("/")
        parts = [_arrow(route, x, row_of) for route in routes]
        parts += [_box(id, x[id], row_of[id] * _ROW, f"{up}{homes()[id]}.html#{anchor(id)}") for id in ids]
        half, height = (
            max(abs(x[node]) + _WIDTH / 2 * (node in ids) for node in x) + 4,
            max(row_of.values()) * _ROW + _HEIGHT + 4,
        )
        frame = f'viewBox="{-half} -2 {2 * half} {height}" style="max-width:{2.3 * half}px"'
        kinds = {kind_of(REGISTRY[id]): REGISTRY[id].standing for id in ids} | {"definition": "definition"}
        key = " ".join(f'<span class="badge {kind}">{text}</span>' for kind, text in kinds.items())
        start = f'<svg class="claim-graph" aria-label="The results, and which uses which" {frame}>'
        return html(f'{start}{"".join(parts)}</svg><p class="key">{key}</p>')


def setup(app: Sphinx) -> None:
    app.add_directive("claim-graph", Graph)
