"""Read columns of numbers from a file, for the command. `reader.py` takes these steps in turn.

1. `packing.py` undoes any compression.
2. `delimited.py` or `workbook.py` makes rows of fields. Parquet needs only `parquet.py` and step 5.
3. `tables.py` cuts the rows into tables, by the shapes of `shapes.py`, and chooses one.
4. `header.py` finds the line that names its columns, and where its data start.
5. `columns.py` chooses the columns that hold data.
6. `body.py` checks each row against the table, and `values.py` reads its numbers.
7. `totals.py` leaves out rows that sum up the others.

Each guess yields to a field of `Hints`. Where a file can be read in two ways, the reader stops, and
names the flag that settles the matter.
"""
