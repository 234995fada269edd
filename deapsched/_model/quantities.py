"""The orders' quantities, which a shop carries only among its details."""

from deapsched._files.sheets.headings import heading_of
from deapsched._model.shop import Shop


def quantities(shop: Shop) -> dict[str, float]:
    """By job, for those that have one."""
    columns = (
        own for name, own in (shop.details or {}).items() if heading_of(name).meaning == "quantity"
    )
    cells = zip(shop.jobs, next(columns, ()))
    return {job: cell for job, cell in cells if isinstance(cell, int | float)}
