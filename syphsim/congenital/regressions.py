"""The paper's four regressions of a probability on the year."""

from __future__ import annotations

import numpy as np
from scipy.special import expit, logit

from syphsim.arrays import Array

DEGREES = {"linear": 1, "poly2": 2, "poly3": 3, "logistic": 1}
LEAST_YEARS = 4


def regress(kind: str, years: Array, observed: Array, wanted: Array) -> Array:
    """Fit along the last axis, passing over NaN, and predict for the wanted years. Too few years give NaN.

    `logistic` is a straight line through the logits. The result may lie outside 0 to 1.
    """
    centre, width = years.mean(), max(np.ptp(years) / 2, 1)
    design, ahead = (np.vander((part - centre) / width, DEGREES[kind] + 1) for part in (years, wanted))
    known = np.isfinite(observed)
    values = np.where(known, logit(np.clip(observed, 1e-4, 1 - 1e-4)) if kind == "logistic" else observed, 0.0)
    enough = known.sum(axis=-1) > DEGREES[kind]
    normal = np.einsum("...y,yi,yj->...ij", known * 1.0, design, design)
    normal[~enough] = np.eye(design.shape[1])
    fitted = np.linalg.solve(normal, (values @ design)[..., None])[..., 0] @ ahead.T
    return np.where(enough[..., None], expit(fitted) if kind == "logistic" else fitted, np.nan)
