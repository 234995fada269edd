from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels import cache
from deapsched._kernels.jit import kernel, pinned


class Cell(NamedTuple):
    table: Any
    factor: Any


def test_a_pinned_call_never_gets_the_code_for_other_types(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folders", lambda: [tmp_path])

    @kernel
    def corner(cell):
        return cell.table[1, 0] * cell.factor

    table = np.arange(6.0).reshape(2, 3)
    cells = [(table, 2), (table, 0.5), (table.T, 2), (table[:, 1:], 2), (table.astype(np.int8), 2)]
    assert [pinned(corner)(Cell(*cell)) for cell in cells * 2] == [6, 1.5, 2, 8, 6] * 2
    assert len(corner.signatures) == len(cells)
