"""Swaps the load integrator for the midpoint rule, and finds the n_critical of each pair."""

from collections.abc import Callable
from typing import Any

import numpy as np
import primitiva


class Midpoint(primitiva.LoadIntegrator):
    def __init__(self, f: Callable[..., Any], domain: tuple[float, float]) -> None:
        self.f = f

    def moments(self, nodes: Any, degree: int) -> Any:
        moments = np.zeros((len(nodes) - 1, degree + 1))
        moments[:, 0] = self.f((nodes[:-1] + nodes[1:]) / 2) * np.diff(nodes)
        return moments


print(primitiva.solve(case=15, nodes=1001, integrator=Midpoint).max_error)
result = primitiva.bench(case=15, nodes=(100, 30_000), integrator=["dnni", "gauss33", Midpoint])
for pair in result.break_even:
    print(f"{pair.integrator} against {pair.against}: {pair.outcome}, {pair.measured}")
