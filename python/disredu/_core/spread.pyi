from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from disredu._core.solve import Figures, Options

def spread(
    comm: int | None,
    places: NDArray[np.float64],
    roles: NDArray[np.uint8],
    count: int,
    options: Options,
    stop: Callable[[], bool] | None,
    progress: Callable[[str, float, float], object] | None,
    is_enough: Callable[[float, float], bool] | None,
    /,
) -> tuple[NDArray[np.bool_], float, float, bool, list[tuple[float, str, float, bool]], Figures]:
    """Collective. The mask, its distance, the bound, whether they meet, the log and the figures."""
