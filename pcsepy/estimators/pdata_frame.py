"""plm's pdata.frame, and Stata's xtset."""

from pcsepy.arguments import front_door
from pcsepy.data.panel import IndexNames, Panel, open_panel
from pcsepy.errors import count, listing, warn


@front_door
def pdata_frame(data: object, index: IndexNames = None, delta: int | float = 1) -> Panel:
    """Declare a table's units and periods, as plm's pdata.frame and Stata's xtset do.

    Parameters
    ----------
    data : table or path
        A polars or pandas frame, a dict of columns, a Panel or a file, in any row order.
    index : (str, str) or str
        The unit and time columns, or the time column of one series. A pandas index serves too.
    delta : int or float
        The distance between adjacent periods, such as 5 for five-yearly data. For dates it counts
        the years, quarters, months, weeks or days that they are recognised to be. A Panel
        keeps its own unless another is given.

    Returns
    -------
    Panel
        Pass it as `data` to any estimator, which then needs no `index`.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> pdata_frame(datasets.load("grunfeld"), ("company", "year"))
    Panel: 200 rows, 10 units (company), 20 periods (year), balanced, no gaps
    """
    step = None if isinstance(data, Panel) and delta == 1 else delta
    frame, built, labels = open_panel(data, index, "pdata_frame", series=True, delta=step)
    assert built is not None
    if unplaced := frame.height - len(built.rows):
        warn(
            f"{count(unplaced, 'row')} with a missing {listing(built.names, last='or')} will be "
            "left out of panel estimates."
        )
    return Panel(frame, built, labels)
