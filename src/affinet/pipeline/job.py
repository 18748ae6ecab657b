"""What every rule's script does around its work: logging, timing, and short errors."""

import gc
import json
import logging
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from affinet.core.errors import AffinetError

ERROR_PREFIX = "affinet error: "


@contextmanager
def job(snakemake: Any) -> Iterator[dict[str, Any]]:
    """Yield the rule's settings. Warnings go to the console and the log, and a traceback only to a file beside it."""
    log, started = Path(snakemake.log[0]), time.monotonic()
    gc.set_threshold(100_000)  # numba and matplotlib make many long-lived objects, which take time to scan
    console = logging.StreamHandler()
    console.setLevel(logging.WARNING)
    logger = logging.getLogger("affinet")
    logger.setLevel(logging.INFO)
    logger.addHandler(console)
    logging.raiseExceptions = False  # a full disk is reported once, below
    logging.captureWarnings(True)
    try:
        file = logging.FileHandler(log, "w", encoding="utf-8")
        logger.addHandler(file)
        logging.getLogger("py.warnings").addHandler(file)
        yield json.loads(snakemake.params.task)["settings"]
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        details = log.with_suffix(".traceback")
        with suppress(OSError):
            details.write_text(traceback.format_exc(), encoding="utf-8")
        logger.error("%s%s", ERROR_PREFIX, _explain(error, details))
        sys.exit(1)
    logger.info("Finished in %.2f s", time.monotonic() - started)
    gc.freeze()  # spares a last scan of them all at exit


def _explain(error: Exception, details: Path) -> str:
    if isinstance(error, AffinetError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Run with fewer --cores, or lower sampler.latent_draws."
    if isinstance(error, OSError):
        return f"{error}. Check free disk space and permissions, and run the same command again."
    return f"{type(error).__name__}: {error}. This is a fault in affinet; please report it with {details}."
