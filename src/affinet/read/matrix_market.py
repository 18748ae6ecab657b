"""Matrix Market files."""

import io

from affinet.errors import AffinetError
from affinet.read.limits import Limits
from affinet.read.table import Origin
from affinet.read.ties import Ties, ties_from_array


def read_matrix_market(text: str, origin: Origin, limits: Limits) -> Ties:
    from scipy.io import mminfo, mmread

    data = text.strip().encode() + b"\n"
    try:
        rows, columns, entries, _, _, symmetry = mminfo(io.BytesIO(data))
        limits.check_shape(origin.name, rows, columns)
        if symmetry != "general":
            raise origin.error(f"the matrix is {symmetry}, so it has one mode. Give an actors × events matrix.")
        if entries > data.count(b"\n"):
            raise origin.error(f"it declares {entries:,} entries and has fewer lines. Copy or export it again.")
        matrix = mmread(io.BytesIO(data), spmatrix=False)
    except AffinetError:
        raise
    except (ValueError, OverflowError, RuntimeError) as error:
        raise origin.error(f"it is not valid Matrix Market ({str(error).rstrip('.')}). Mend the file.") from error
    return ties_from_array(matrix, origin, limits, first=1)
