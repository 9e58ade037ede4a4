"""One clean scenario file, from which the tests make others."""

import csv
import io

import openpyxl

CLEAN = """name,policy,mission_time,units,spares,failure_rate,switch_failure_prob,repair_rate,threshold,notes
Pompe à eau,always-on,8760,10,2,0.001,0.05,0.125,,first
Second,n-policy,8760,10,3,0.002,0.05,0.125,2,
"""


def xlsx(rows, edit=lambda sheet: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(file)
    return file.getvalue()


def workbook(text, edit=lambda sheet: None):
    rows = csv.reader(io.StringIO(text))
    return xlsx(([float(cell) if cell[:1].isdigit() else cell or None for cell in row] for row in rows), edit)
