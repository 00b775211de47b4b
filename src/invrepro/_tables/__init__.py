"""Reading instances as people save them, and writing tables that spreadsheets open safely.

`sheets` turns files into grids of cells, with `delimited` for CSV. `layout` finds the header and
the data in a grid, `numerals` reads numbers in either decimal convention, `schema` describes what
a table must hold, and `reader` checks the one against the other. `series` reads figures by
period, which `periods` puts in time order.
"""
