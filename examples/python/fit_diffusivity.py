"""Finds a slab's diffusivity from the temperatures that a probe in it has logged.

The slab is 20 mm thick and starts at 20 °C. One face follows a logged ramp, and the other is
insulated. The log is made up: it is the series solution for 1.2e-7 m²/s, with noise.
"""

from typing import Any

import numpy as np
import primitiva
from scipy.optimize import least_squares

THICKNESS, PROBE, RAMP = 0.02, 0.008, 0.03  # m, m and K/s
times = np.linspace(60, 1800, 30)
face = (np.array([0, 1800]), 20 + RAMP * np.array([0, 1800]))

waves = (np.arange(200)[:, None] + 0.5) * np.pi / THICKNESS
rates = 1.2e-7 * waves**2
lags = 2 * RAMP / (THICKNESS * waves * rates) * np.sin(waves * PROBE) * -np.expm1(-rates * times)
measured = 20 + RAMP * times - lags.sum(0) + np.random.default_rng(1).normal(0, 0.05, len(times))


def misfit(log_diffusivity: Any) -> Any:
    result = primitiva.solve(equation="T_t = a*T''", param={"a": np.exp(log_diffusivity[0])},
                             domain=(0, THICKNESS), left="T = face(t)", right="T' = 0",
                             table={"face": face}, initial="T = 20", until=times[-1], times=times)
    return result["T"](PROBE, times) - measured


# The step of the differences must change T by far more than the solver's tolerance.
best = least_squares(misfit, [np.log(1e-6)], diff_step=1e-4)
spread = np.std(best.fun, ddof=1) / np.linalg.norm(best.jac)
print(f"diffusivity = {np.exp(best.x[0]):.4e} m²/s, within {spread:.2%}")
