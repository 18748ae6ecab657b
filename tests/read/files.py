"""Writing small files, and looking at what a reader makes of them before any cleaning."""

import zipfile
from xml.sax.saxutils import escape

import numpy as np
import xlwt

from affinet.data.read.any_file import read_source
from affinet.data.read.limits import Limits

SPACES = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))


def read(path, content=None, key="data.ties", limits=None, **options):
    """The table or ties, and the notes as one text."""
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    notes = []
    found, _ = read_source({"path": path, **options}, key, Limits.of(limits), notes)
    return found, " ".join(notes)


def summary(ties):
    """The ids and the matrix, with -1 for a missing cell."""
    matrix = np.zeros((len(ties.actors.ids), len(ties.events.ids)))
    np.add.at(matrix, (ties.rows, ties.columns), ties.values)
    return ties.actors.ids, ties.events.ids, np.nan_to_num(matrix, nan=-1).tolist()


def write_xls(path, **sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell)
    book.save(path)
    return path


def write_ods(path, **sheets):
    """A cell given as bytes is written as it is."""

    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"

    def table(name, rows):
        body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        return f'<table:table table:name="{name}">{body}</table:table>'

    tables = "".join(table(*sheet) for sheet in sheets.items())
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content {SPACES}>{body}</office:document-content>")
    return path
