"""Any supported file, recognised by its content and not by its extension."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from affinet.read.delimited import read_delimited
from affinet.read.encoding import decode
from affinet.read.excel import read_workbook
from affinet.read.files import read_bytes
from affinet.read.graphs import read_graphml
from affinet.read.limits import Limits
from affinet.read.matrix_market import read_matrix_market
from affinet.read.pajek import read_pajek
from affinet.read.r import read_r
from affinet.read.table import Origin, Table
from affinet.read.ties import Ties

UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or encrypted Excel workbook",
    b"$FL": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF",
}


def read_source(options: Mapping[str, Any], key: str, limits: Limits, notes: list[str]) -> tuple[Table | Ties, Origin]:
    """Read the file of one config entry, such as `data.ties`."""
    if "path" not in options:
        raise Origin(key, key, options, notes).error(f"no file is given. Set {key}.path.")
    path = Path(options["path"]).expanduser()
    origin = Origin(path.name, key, options, notes)
    content = _parse(read_bytes(path, key, limits), origin, limits)
    return content, content.origin if isinstance(content, Table) else origin


def _parse(data: bytes, origin: Origin, limits: Limits) -> Table | Ties:
    for magic, kind in UNSUPPORTED.items():
        if data.startswith(magic):
            raise origin.error(f"it is {kind}, which cannot be read. Save it as xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data, origin, limits)
    if re.match(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0|A\r?\n[23]\r?\n\d{6}", data):
        return read_r(data, origin, limits)
    if b"<graphml" in data[:10_000].replace(b"\0", b""):
        return read_graphml(data, origin)
    text = decode(data, origin.name, origin.key, origin.options.get("encoding"), origin.notes)
    if re.match(r"\s*%%MatrixMarket", text, re.I):
        return read_matrix_market(text, origin, limits)
    if re.search(r"^[ \t]*\*vertices\s", text[:100_000], re.I | re.M):
        return read_pajek(text, origin, limits)
    if re.match(r'\s*(<[?!]?\w+[\s>]|\{\s*"|\[\s*[\[{]|dl[\s,]+n[rc]?\s*=|graph\s*\[)', text, re.I):
        raise origin.error("it is not a table or a supported network format. Save it as CSV, Pajek or GraphML.")
    return read_delimited(text, origin, limits)
