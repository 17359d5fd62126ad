"""Convex problems whose answers are known without the solver: in closed form, or from a one-dimensional root.

An answer is a verdict, or a function from an mpmath context to the optimum. Those given as text are the
figures published by Hock and Schittkowski, and hold only to the digits shown.
"""

# ruff: noqa: E501 (one problem to a line)

import json

from iriimai_verify.formats import loads


def problem(text):
    """The problem written as ``x y: min f; constraint; constraint``."""
    names, rest = text.split(":", 1)
    objective, *constraints = (part.strip() for part in rest.split(";"))
    sense = {"min": "minimize", "max": "maximize"}[objective[:3]]
    keys = {"variables": names.split(), sense: objective[4:], "subject_to": constraints}
    return loads("\n".join(f"{key} = {json.dumps(value)}" for key, value in keys.items()))


def least(m, f, near):
    """The minimum of a function of one variable, from the root of its derivative."""
    return f(m.findroot(lambda t: m.diff(f, t), m.mpf(near)))


def gibbs(m):
    """The entropy of the die with mean 4.5 that has most of it."""
    return least(m, lambda t: m.log(sum(m.exp(t * k) for k in range(1, 7))) - t * 4.5, 0.37)


def ratio(p, q=1):
    return lambda m: m.mpf(p) / q


OPTIMAL = {
    # Curved constraints.
    "disc": ("x y: min x + y; x^2 + y^2 <= 1", lambda m: -m.sqrt(2)),
    "maximise": ("x y: max 3*x + y + 7; x^2 + 2*y^2 <= 5", lambda m: 7 + m.sqrt(47.5)),
    "far disc": ("x y: min x + y; (x - 1e9)^2 + (y + 1e9)^2 <= 1", lambda m: -m.sqrt(2)),
    "lens": ("x y: max y; x^2 + y^2 <= 1; (x - 1)^2 + y^2 <= 1", lambda m: m.sqrt(3) / 2),
    "sphere and plane": ("x y z: min x; x + y + z == 1; x^2 + y^2 + z^2 <= 2", lambda m: (1 - m.sqrt(10)) / 3),
    "range": ("x y: min y; 1 <= x <= 2; y >= exp(x)", lambda m: m.e),
    "concave side": ("x y: max x + y; 3 - x^2 - y^2 >= 1/2", lambda m: m.sqrt(5)),
    "slack disc": ("x y: min (x - 1/3)^2 + (y - 1/7)^2 + 1; x^2 + y^2 <= 1", ratio(1)),
    "constant objective": ("x y: min 5; (x - 3)^2 + y^2 <= 2; x + y >= 3", ratio(5)),
    "irrational constant": ("x: min x + log(2); x >= 1", lambda m: 1 + m.log(2)),
    "irrational slopes": ("x y: min sqrt(2)*x + y; x + y >= 1; x >= 1/2; y >= 0", lambda m: (m.sqrt(2) + 1) / 2),
    "irrational bound": ("x: max x; x <= sqrt(3)", lambda m: m.sqrt(3)),
    "one point": ("x y: min exp(x) + y^2; x + y == 3; x - y == 1", lambda m: m.exp(2) + 1),
    # Free variables, and variables that enter only linearly.
    "unconstrained": ("x: min exp(x) - 2*x", lambda m: 2 - 2 * m.log(2)),
    "starts at the optimum": ("x y: min cosh(x) + cosh(y)", ratio(2)),
    "epigraph": ("x t: min t; exp(x) - 3*x <= t", lambda m: 3 - 3 * m.log(3)),
    "minimax": ("x t: min t; exp(x) <= t; exp(1 - 2*x) <= t", lambda m: m.exp(m.mpf(1) / 3)),
    "two epigraphs": ("x s t: min s + 3*t; x^2 <= s; exp(-x) <= t", lambda m: least(m, lambda x: x * x + 3 * m.exp(-x), 1)),
    "chain of free variables": ("x u v: min v; v == 3*u + 1; u >= exp(x) - 2*x", lambda m: 7 - 6 * m.log(2)),
    "parabola": ("x y: min y - 7*x; y >= 3*x^2", ratio(-49, 12)),
    "distant optimum": ("x: min x/1e15 - log(x)", lambda m: 1 - 15 * m.log(10)),
    "unused variable": ("x y z: min exp(x) - 2*x; y >= 0", lambda m: 2 - 2 * m.log(2)),
    # Optima that are not unique.
    "line of optima": ("x y: min exp(x - 3*y) - 2*(x - 3*y)", lambda m: 2 - 2 * m.log(2)),
    "ray of optima": ("x y: min exp(x) - 2*x; y >= x^2", lambda m: 2 - 2 * m.log(2)),
    "segment of optima": ("x y: min x + y; x + y >= log(2); x^2 + y^2 <= 9", lambda m: m.log(2)),
    "cylinder": ("x y z: min x + y - z; (x - z)^2 + y^2 <= 3", lambda m: -m.sqrt(6)),
    "shift of log-sum-exp": ("x y: min log(exp(x) + exp(y)) - x/3 - 2*y/3", lambda m: m.log(3) - 2 * m.log(2) / 3),
    "quadratic over linear": ("x y: min x^2/y + log(3); 1 <= y <= 2", lambda m: m.log(3)),
    "edge of a cone": ("x y: min sqrt(x^2 + y^2) - 0.6*x - 0.8*y; 1 <= x + y <= 2", ratio(0)),
    # Degeneracy.
    "repeated rows": ("x y: min x + y; x^2 + y^2 <= 1; 2*x^2 + 2*y^2 <= 2; x^2 + y^2 <= 1", lambda m: -m.sqrt(2)),
    "three circles": ("x y: max y; (x-1)^2 + y^2 <= 3; (x+1)^2 + y^2 <= 3; x^2 + y^2 <= 2", lambda m: m.sqrt(2)),
    "tangent line": ("x y: min y - x + log(5); y >= exp(x); y >= 1 + x", lambda m: 1 + m.log(5)),
    "zero multiplier": ("x y: min exp(x) - x + exp(y) - 2*y; x >= 0", lambda m: 3 - 2 * m.log(2)),
    "zero multiplier on a curve": ("x y: min exp(x) - 2*x + y^2; exp(x) + y^2 <= 2", lambda m: 2 - 2 * m.log(2)),
    "tangent rows": ("x y: max 7*x; x <= 1; 0.03*x - 0.65*y + 0.03*(softplus(40*y + 20) - log(2)) + 0.01*(-10*y - 4)^(-0.5) <= 0.365; 0.005*x + y/30 >= -7/600", ratio(7)),
    "tiny multiplier": ("x y: min exp(x) - x + 1e-30*x + cosh(y); x >= 0", ratio(2)),
    "tiny slack": ("x: min exp(x) - x; x >= -1e-30", ratio(1)),
    "dependent equalities": ("x y: min exp(x) + exp(y); x + y == 1; 2*x + 2*y == 2", lambda m: 2 * m.exp(0.5)),
    "crowded vertex": ("x y: min exp(x) + exp(y); x >= 0; y >= 0; x + y >= 0; x + 2*y >= 0", ratio(2)),
    "empty row": ("x: min cosh(x - 1); 0*x <= 0; 0*x == 0", ratio(1)),
    # No interior.
    "opposite rows": ("x y: min exp(x) + exp(y); x + y >= 1; x + y <= 1", lambda m: 2 * m.exp(0.5)),
    "cycle of rows": ("x y z: min exp(x) + exp(y) - 3*z; x <= y; y <= z; z <= x", lambda m: 3 - 3 * m.log(1.5)),
    "forced to zero": ("x y z: min exp(x) - 5*y + cosh(z - 1); x + y <= 0; x >= 0; y >= 0", ratio(2)),
    "narrow slab": ("x y: min exp(x) + exp(y); 1 <= x + y <= 1 + 1e-40", lambda m: 2 * m.exp(0.5)),
    "tiny disc": ("x y: min x + y; (x - 1)^2 + y^2 <= 1e-40", lambda m: 1 - m.sqrt(2) / 10**20),
    "disc of one point": ("x y: min x + y; (x - 1/3)^2 + y^2 <= 0", ratio(1, 3)),
    "touching discs": ("x y: min y; x^2 + y^2 <= 1; (x - 2)^2 + y^2 <= 1", ratio(0)),
    "disc and tangent": ("x y z: min x + exp(z) - 2*z; x^2 + y^2 <= 25; 3*x + 4*y >= 25", lambda m: 5 - 2 * m.log(2)),
    "exp and tangent": ("x y: min x + 2*y; y >= exp(x); y <= 1 + x", ratio(2)),
    "square as equality": ("x y: min x^2 + 2*y^2; (x + y - 1)^2 <= 0", ratio(2, 3)),
    "one point, by radicals": ("top x y: min top; x + 100 <= top; x + y <= 1; 0.1/x <= 1; 2^(-0.5) * x^(-0.25) * y^(-0.25) <= 1", ratio(201, 2)),
    "one point, by a sum of roots": ("x y: min x; sqrt(x) + sqrt(y) >= sqrt(2); x + y <= 1", ratio(1, 2)),
    "one point, by logarithms": ("x y z: min x; -x*log(x) - y*log(y) - z*log(z) >= log(3); x + y + z == 1", ratio(1, 3)),
    "one point, flatly": ("x y: min x + y; x^4 + y^4 <= 0", ratio(0)),
    # The edge of a domain.
    "power at zero": ("x: min x^1.5 + x; x >= 0", ratio(0)),
    "power at zero, weakly": ("x y: min x^1.5 + exp(y) - 2*y; x >= 0", lambda m: 2 - 2 * m.log(2)),
    "unstated domain": ("x: min (x - 1)^2.5 + 3*x", ratio(3)),
    "implied region": ("x y: min x^3 + x + y; x >= y; y >= 0", ratio(0)),
    "cube at zero": ("x: min x^3; x >= 0", ratio(0)),
    "tiny optimum of entropy": ("x: min x*log(x) + 100*x; x >= 0", lambda m: -m.exp(-101)),
    "tiny share": ("x y: min x*log(x) + y*log(y) + 60*x; x + y == 1", lambda m: -m.log(1 + m.exp(-60))),
    "entropy with a zero": ("x y z: min x*log(x) + y*log(y) + z*log(z); x + y + z == 1; z <= 0", lambda m: -m.log(2)),
    "root of zero": ("x y: max sqrt(x) + sqrt(y); x + y <= 2; x == 0", lambda m: m.sqrt(2)),
    "half disc": ("x: max x + sqrt(1 - x^2)", lambda m: m.sqrt(2)),
    "log of a disc": ("x y: max log(1 - (x - 5)^2 - y^2) + y", lambda m: m.log(2 * m.sqrt(2) - 2) + m.sqrt(2) - 1),
    "log of a hyperbola": ("x y: max log(x*y - 100) - x - y; x >= 0; y >= 0", lambda m: m.log((1 + m.sqrt(401)) / 2) - 1 - m.sqrt(401)),
    "log of a cone": ("x t: max log(t^2 - (x - 5)^2) - t; t >= 0", lambda m: m.log(4) - 2),
    "log of a determinant": ("a b c: max log(a*c - b^2) + a + c; b == 5; a <= 0; c <= 0", lambda m: m.log((1 + m.sqrt(101)) / 2) - 1 - m.sqrt(101)),
    "log of a log": ("x: max log(log(x)) - x/10", lambda m: -least(m, lambda x: x / 10 - m.log(m.log(x)), 5.7)),
    # Flat optima.
    "quartic": ("x: min (x - 1/3)^4", ratio(0)),
    "irrational quartic": ("x: min (x - sqrt(2))^4 + 1", ratio(1)),
    "eighth power": ("x y: min (x - log(3))^8 + (y - 1)^4", ratio(0)),
    "flat across": ("x y: min (x + y - 1)^4 + exp(x - y) - 2*(x - y)", lambda m: 2 - 2 * m.log(2)),
    "two flat directions": ("x y: min (x + y - 1)^4 + (x - 2*y)^6 + log(2)", lambda m: m.log(2)),
    "flat boundary": ("x y: min y; y >= (x - 0.7)^4 + log(2)", lambda m: m.log(2)),
    "quartic ball": ("x y: min x + y; x^4 + y^4 <= 1", lambda m: -(2 ** m.mpf(0.75))),
    # Infima that are not attained.
    "vanishing exp": ("x: min exp(-x); x >= 0", ratio(0)),
    "separable logistic": ("w: min log(1 + exp(-w)) + log(1 + exp(-2*w))", ratio(0)),
    "vanishing in a row": ("x z: min x; x^2 + exp(z) <= 2", lambda m: -m.sqrt(2)),
    "vanishing reciprocal": ("x: min 1/x; x >= 1", ratio(0)),
    "infimum of a difference": ("x: min log(1 + exp(x)) - x", ratio(0)),
    "separated logit": ("a b: max (a + 2*b) - 2*log(1 + exp(a + 2*b)) + (a + 5*b) - log(1 + exp(a + 5*b)) - log(1 + exp(a)) - log(1 + exp(a + b))", lambda m: -2 * m.log(2)),
    "separated classes": ("a b: min log(1 + exp(a) + exp(b)) - a + log(1 + exp(b)) + log(1 + exp(-b))", lambda m: m.log(4)),
    "hyperbola and asymptote": ("x y: min sqrt(1 + x^2 + y^2) - 0.6*x - 0.8*y", ratio(0)),
    "log-cosh and asymptote": ("x: min log(cosh(x)) - x", lambda m: -m.log(2)),
    "saturation": ("x y: max x/(1 + x) + atan(y); x >= 0; y >= 0", lambda m: 1 + m.pi / 2),
    "vanishing in an epigraph": ("x t: min t; t >= 1/x; x >= 1", ratio(0)),
    "open end of a domain": ("x: min x; log(x - 2) <= inf", ratio(2)),
    # Scale.
    "huge objective": ("x y: min 1e12*x + 1e12*y; x^2 + y^2 <= 1", lambda m: -m.sqrt(2) * 10**12),
    "tiny objective": ("x y: min 1e-12*x + 1e-12*y; x^2 + y^2 <= 1", lambda m: -m.sqrt(2) / 10**12),
    "needle": ("x y: min 1e6*x + 1e-6*y; 1e12*x^2 + 1e-12*y^2 <= 1", lambda m: -m.sqrt(2)),
    "two scales": ("x y: min 1e12*(exp(x) - 2*x) + 1e-12*y; y^2 <= 2", lambda m: (2 - 2 * m.log(2)) * 10**12 - m.sqrt(2) / 10**12),
    "steep exp": ("x: min exp(1e12*x) - 2e12*x; x >= 0", lambda m: 2 - 2 * m.log(2)),
    "huge constant": ("x: min exp(x) - 2*x + 1e30", lambda m: 2 - 2 * m.log(2) + 10**30),
    "beyond floats": ("x: min exp(x); x >= 1000", lambda m: m.exp(1000)),
    "coefficient beyond floats": ("x y: min x + y; 1e400*x^2 + 1e400*y^2 <= 1e400", lambda m: -m.sqrt(2)),
    # Norms.
    "distance to a line": ("x y: min sqrt(x^2 + y^2); x + 2*y == 1", lambda m: 1 / m.sqrt(5)),
    "smooth norm": ("x y: min sqrt(1 + x^2 + y^2) - x/2", lambda m: m.sqrt(3) / 2),
    "cone": ("x y t: min t; sqrt((x - 1)^2 + (y - 2)^2) <= t; x + y <= 0", lambda m: 3 / m.sqrt(2)),
    "Fermat point": ("x y: min sqrt(x^2 + y^2) + sqrt((x-1)^2 + y^2) + sqrt(x^2 + (y-1)^2)", lambda m: m.sqrt(2 + m.sqrt(3))),
    "apex": ("x y: min sqrt((x - 1/3)^2 + y^2)", ratio(0)),
    "tilted apex": ("x y: min 3*sqrt(x^2 + y^2) + sqrt((x-1)^2 + (y-1)^2)", lambda m: m.sqrt(2)),
    "apex of a cone": ("x y t: min t + x/2; sqrt(x^2 + y^2) <= t", ratio(0)),
    "lasso": ("x y: min (x - 3)^2 + (y - 1/4)^2 + sqrt(x^2) + sqrt(y^2)", ratio(45, 16)),
    "four-norm": ("x y: min (x^4 + y^4)^(1/4); x + y >= 2", lambda m: m.root(2, 4)),
    "median on a line": ("x y: min sqrt((x - 2)^2 + (y - 6)^2) + sqrt((x - 5)^2 + (y - 6)^2) + sqrt((x - 8)^2 + (y - 6)^2) + sqrt((x - 11)^2 + (y - 6)^2)", ratio(12)),
    "weighted median in space": ("x y z: min norm(x, y, z) + 2*norm(x-1, y-2, z-3) + 3*norm(x-5, y-10, z-15)", lambda m: 13 * m.sqrt(14)),
    "shortest path": ("x y u v: min norm(x, y) + norm(x-u, y-v) + norm(u-3, v-4)", ratio(5)),
    "segment in an epigraph": ("x y s t: min s + t; norm(x, y) <= s; norm(x-3, y-1) <= t", lambda m: m.sqrt(10)),
    "segment beside an apex": ("x y z: min norm(x-1, y-1) + norm(x-3, y-4) + 2*sqrt(z^2) + z; x + y >= 3", lambda m: m.sqrt(13)),
    "ray of a cone": ("x y: min norm(x-1, y-2) - 0.6*x - 0.8*y", ratio(-11, 5)),
    # Models.
    "die": ("a b c d e f: max -(a*log(a) + b*log(b) + c*log(c) + d*log(d) + e*log(e) + f*log(f)); a+b+c+d+e+f == 1; a+2*b+3*c+4*d+5*e+6*f == 4.5", gibbs),
    "water filling": ("a b c: max log(1+a) + log(2+b) + log(9+c); a+b+c == 4; a >= 0; b >= 0; c >= 0", lambda m: m.log(12.25 * 9)),
    "Kelly bet": ("f: max 0.6*log(1 + f) + 0.4*log(1 - f)", lambda m: (3 * m.log(m.mpf(6) / 5) + 2 * m.log(m.mpf(4) / 5)) / 5),
    "logistic": ("w b: min 3*log(1+exp(-w-b)) + log(1+exp(w+b)) + log(1+exp(-b)) + 2*log(1+exp(b))", lambda m: m.log(64)),
    "log-sum-exp": ("x y z: min log(exp(x) + exp(y) + exp(z)); x + y + z == 3", lambda m: 1 + m.log(3)),
    "largest box": ("x y z: max x + y + z; log(2*exp(x+y) + 2*exp(y+z) + 2*exp(x+z)) <= log(10)", lambda m: 3 * m.log(m.mpf(5) / 3) / 2),
    "posynomial": ("x y: min exp(-x-y) + 2*exp(x) + 3*exp(y)", lambda m: 3 * m.cbrt(6)),
    "order quantity": ("q: min 200/q + 3*q; q >= 0", lambda m: 2 * m.sqrt(600)),
    "reciprocals": ("x y: min 1/x + 2/y; x + y <= 1; x >= 0; y >= 0", lambda m: (1 + m.sqrt(2)) ** 2),
    "negative branch": ("x: min -1/x - 2*x; x <= 0", lambda m: 2 * m.sqrt(2)),
    "Cobb-Douglas": ("x y: max x^0.3*y^0.7; x + y <= 10; x >= 0; y >= 0", lambda m: m.root(3**3 * 7**7, 10)),
    "geometric mean": ("x y: min x + 2*y; sqrt(x*y) >= 1; x >= 0; y >= 0", lambda m: m.sqrt(8)),
    "relative entropy": ("x y: min x*log(x/y) + y; x >= 2; y >= 0; y <= 1", lambda m: 2 * m.log(2) + 1),
    "utility": ("x y: max x^0.64 + y^0.64; x + y == 5000", lambda m: 2 * 2500 ** (m.mpf(16) / 25)),
    "sine": ("x: max sin(x) - x/2; 0 <= x <= 3", lambda m: m.sqrt(3) / 2 - m.pi / 6),
    "log-cosh": ("x: min log(cosh(x - 2)) - x/2", lambda m: -1 + m.log(2 / m.sqrt(3)) - m.log(3) / 4),
    "tower": ("x: min exp(exp(x)); x >= 5", lambda m: m.exp(m.exp(5))),
    "far exponentials": ("x y: min exp(x) + exp(y); x + y >= 2000", lambda m: 2 * m.exp(1000)),
    "far Gaussian": ("x y: min exp(x^2 + y^2); x + y >= 20", lambda m: m.exp(200)),
    "x to the x": ("x: min x^x; x >= 0.01", lambda m: m.exp(-1 / m.e)),
    "level on a plane": ("x y z: min x + y + z; x^2 + y^2 + z^2 <= 3; x + y + z >= 3", ratio(3)),
    # Hock and Schittkowski.
    "hs10": ("x y: min x - y; -3*x^2 + 2*x*y - y^2 + 1 >= 0", ratio(-1)),
    "hs11": ("x y: min (x-5)^2 + y^2 - 25; y >= x^2", lambda m: least(m, lambda x: (x - 5) ** 2 + x**4 - 25, 1.2)),
    "hs14": ("x y: min (x-2)^2 + (y-1)^2; x - 2*y + 1 == 0; x^2/4 + y^2 <= 1", lambda m: 9 - 23 * m.sqrt(7) / 8),
    "hs22": ("x y: min (x-2)^2 + (y-1)^2; x + y <= 2; y >= x^2", ratio(1)),
    "hs49": ("a b c d e: min (a-b)^2 + (c-1)^2 + (d-1)^4 + (e-1)^6; a+b+c+4*d == 7; c+5*e == 6", ratio(0)),
    "hs50": ("a b c d e: min (a-b)^2 + (b-c)^2 + (c-d)^4 + (d-e)^2; a+2*b+3*c == 6; b+2*c+3*d == 6; c+2*d+3*e == 6", ratio(0)),
    "hs64": ("x y z: min 5*x + 50000/x + 20*y + 72000/y + 10*z + 144000/z; 4/x + 32/y + 120/z <= 1; x >= 1e-5; y >= 1e-5; z >= 1e-5", "6299.842428"),
    "hs66": ("x y z: min 0.2*z - 0.8*x; y >= exp(x); z >= exp(y); 0 <= x <= 100; 0 <= y <= 100; 0 <= z <= 10", "0.5181632741"),
    "hs72": ("a b c d: min 1+a+b+c+d; 4/a + 2.25/b + 1/c + 0.25/d <= 0.0401; 0.16/a + 0.36/b + 0.64/c + 0.64/d <= 0.010085; 0.001 <= a <= 4e5; 0.001 <= b <= 3e5; 0.001 <= c <= 2e5; 0.001 <= d <= 1e5", "727.679"),
    "hs73": ("a b c d: min 24.55*a + 26.75*b + 39*c + 40.5*d; 2.3*a + 5.6*b + 11.1*c + 1.3*d >= 5; 12*a + 11.9*b + 41.8*c + 52.1*d - 1.645*sqrt(0.28*a^2 + 0.19*b^2 + 20.5*c^2 + 0.62*d^2) >= 21; a+b+c+d == 1; a >= 0; b >= 0; c >= 0; d >= 0", "29.894378"),
    "hs113": ("a b c d e f g h i j: min a^2 + b^2 + a*b - 14*a - 16*b + (c-10)^2 + 4*(d-5)^2 + (e-3)^2 + 2*(f-1)^2 + 5*g^2 + 7*(h-11)^2 + 2*(i-10)^2 + (j-7)^2 + 45; 4*a + 5*b - 3*g + 9*h <= 105; 10*a - 8*b - 17*g + 2*h <= 0; -8*a + 2*b + 5*i - 2*j <= 12; 3*(a-2)^2 + 4*(b-3)^2 + 2*c^2 - 7*d <= 120; 5*a^2 + 8*b + (c-6)^2 - 2*d <= 40; (a-8)^2/2 + 2*(b-4)^2 + 3*e^2 - f <= 30; a^2 + 2*(b-2)^2 - 2*a*b + 14*e - 6*f <= 0; -3*a + 6*b + 12*(i-8)^2 - 7*j <= 0", "24.3062091"),
}  # fmt: skip

NOT_ATTAINED = [*OPTIMAL][[*OPTIMAL].index("vanishing exp") : [*OPTIMAL].index("huge objective")]

INFEASIBLE = {
    "two discs": "x y: min x; x^2 + y^2 <= 1; (x - 3)^2 + y^2 <= 1",
    "two discs, narrowly": "x y: min x; x^2 + y^2 <= 1; (x - 2 - 1e-40)^2 + y^2 <= 1",
    "disc and line": "x y: max y; x^2 + y^2 <= 1; x + y >= 1.4142135623730950488016887242097",
    "disc and plane": "x y z: min z; x^2 + y^2 + z^2 <= 1; x + y + z == 2",
    "negative square": "x y: min y; x^2 <= -1e-30",
    "exp and line": "x y: min y; y >= exp(x); y <= x + 1 - 1e-25",
    "exp below zero": "x: min x; exp(x) <= -1",
    "exp and a square": "x y: min x; exp(x) + y^2 <= 1/2; y >= 1",
    "reciprocal below zero": "x: min x; 1/x <= -1; x >= 1",
    "linear rows": "x y: min exp(x); x + y <= 1; x >= 1; y >= 1e-40",
    "equalities": "x y: min exp(x); x + y == 1; x + y == 2",
    "crossed range": "x: min exp(x); 2 <= x <= 1",
    "hidden equality": "x y: min x; x + y >= 2; x + y <= 2; x^2 + y^2 <= 1",
    "outside the domain": "x: max log(x); x <= -1",
    "on the edge of the domain": "x: max log(x); x <= 0",
    "on the edge, stated": "x: max log(x); x <= 0; x >= 0",
    "too much entropy": "x y: min x; -x*log(x) - y*log(y) >= 0.7; x + y == 1",
    "logarithms": "x y: min x; log(x) + log(y) >= 0; x + y <= 1.999999",
    "norm": "x y: min x; sqrt(x^2 + y^2) <= 1; x >= 2",
    "negative norm": "x y: min x; sqrt(x^2 + y^2) <= -1",
    "constants": "x: min x^2; log(3) + 0*x <= 1",
    "with an improving ray": "x y: min y; cosh(x) <= 1/2",
}

UNBOUNDED = {
    "cylinder": "x y z: min z; x^2 + y^2 <= 1",
    "slanted cylinder": "x y z: max x + y + z; (x - 3*z)^2 + (7*y - z)^2 <= 1",
    "parabola": "x y: max y; y >= x^2",
    "exp": "x: min exp(x) + x",
    "exp row": "x y: min x; y >= exp(x); y <= 1",
    "logarithm": "x: max log(x)",
    "root": "x y: max sqrt(x) - y; y >= 0",
    "power": "x y: max x^0.64 + y^0.36; x - y == 3",
    "softplus": "x y: min y - 2*x; y >= log(1 + exp(x))",
    "softplus, tightly": "x y: max x; y >= log(1 + exp(x)); y <= x + 1",
    "log-sum-exp": "x y: min log(exp(x) + exp(y))",
    "log-sum-exp row": "x y t: min t - x - y; log(exp(x) + exp(y)) <= t",
    "cone": "x y t: min t - 2*x; sqrt(x^2 + y^2) <= t",
    "hyperbola": "x y: max x; sqrt(1 + x^2) <= y",
    "reciprocal": "x: min 1/x - x; x >= 1",
    "slowly": "x y: min exp(x) - x - 1e-12*y; y >= 0",
    "very slowly": "x y: min exp(x) - x - 1e-60*y; y >= 0",
    "hidden equality": "x y z: min exp(z) - x; x <= y; y <= x",
    "geometric mean": "x y: max sqrt(x*y) - x/4 - y/4; x >= 0; y >= 0",
    "no interior": "x y: min y; x^2 <= 0",
}

#: Problems that no certificate of this format can settle, and words that the reason must hold.
UNPROVED = {
    "unbounded along a parabola": ("x y: max x; y >= x^2", "no ray"),
    "logarithms that level off together": ("x: max log(x) - log(1 + x)", "no asymptote"),
    "only on a curved edge": ("x y: max sqrt(1 - x^2 - y^2); x >= 1", "edge"),
    "only an irrational point": ("x: min x; x^2 <= 2; x >= sqrt(2)", "rational"),
}
