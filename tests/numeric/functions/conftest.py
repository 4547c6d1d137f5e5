import numpy as np
import pytest

import nareken as nk


@pytest.fixture
def by_every_path():
    """Outputs at a list of points from plain floats, NumPy, compiled code and mpmath.

    The result is indexed by path, then by output if there are several, then by point.
    """

    def evaluate(model, outputs, points, precise=True, **options):
        function = nk.lambdify(model, outputs, **options)
        columns = dict(zip(points, np.broadcast_arrays(*points.values()), strict=True))
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        enough = function._on_arrays._fewest_to_compile
        size = max(enough if np.isfinite(enough) else 0, len(rows))
        long = {name: np.resize(column, size) for name, column in columns.items()}
        results = [
            np.transpose([function(**row) for row in rows]),
            function(**columns),
            np.array(function(**long))[..., : len(rows)],
        ]
        if precise:
            results.append(nk.lambdify(model, outputs, digits=20, **options)(**columns))
        return np.array(results, dtype=float)

    return evaluate


@pytest.fixture
def expect(by_every_path):
    def check(model, outputs, points, expected, rtol=1e-14, **options):
        results = by_every_path(model, outputs, points, **options)
        expected = np.broadcast_to(np.array(expected, dtype=float), results.shape)
        np.testing.assert_allclose(results, expected, rtol=rtol)

    return check
