"""Computes distance matrices from coordinates, with the rounding that each family of files uses."""

from collections.abc import Callable

import numpy as np

from ...models.arrays import Floats


def _offsets(points: Floats) -> tuple[Floats, Floats]:
    return np.subtract.outer(points[:, 0], points[:, 0]), np.subtract.outer(points[:, 1], points[:, 1])


def _euclidean(points: Floats) -> Floats:
    across, up = _offsets(points)
    return np.hypot(across, up, out=across)


def _pseudo_euclidean(points: Floats) -> Floats:
    across, up = _offsets(points)
    return np.ceil(np.sqrt((across**2 + up**2) / 10))


def _geographic(points: Floats) -> Floats:
    # Coordinates are DDD.MM. TSPLIB's optima depend on its own pi and radius.
    degrees = np.trunc(points)
    lat, lon = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    along = np.cos(np.subtract.outer(lon, lon))
    cosine = (1 + along) * np.cos(np.subtract.outer(lat, lat)) - (1 - along) * np.cos(np.add.outer(lat, lat))
    return np.floor(6378.388 * np.arccos(np.clip(0.5 * cosine, -1, 1)) + 1)


TSPLIB_METRICS: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": lambda points: np.floor(_euclidean(points) + 0.5),
    "CEIL_2D": lambda points: np.ceil(_euclidean(points)),
    "MAN_2D": lambda points: np.floor(np.abs(_offsets(points)).sum(axis=0) + 0.5),
    "MAX_2D": lambda points: np.floor(np.abs(_offsets(points)).max(axis=0) + 0.5),
    "ATT": _pseudo_euclidean,
    "GEO": _geographic,
}


def floored_euclidean(points: Floats, decimals: int) -> Floats:
    scale = 10**decimals
    # The nudge keeps a distance of exactly 2.3 from being floored to 2.2.
    return np.floor(_euclidean(points) * scale + 1e-9) / scale
