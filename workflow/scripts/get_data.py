"""Record which file the study reads: the real one or a stand-in."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from affinet.data.source.obtain import obtain
from affinet.pipeline.job import job
from affinet.store.atomic import write_text

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    record = obtain(snakemake.config, Path(snakemake.output[0]).parent / "source")
    write_text(snakemake.output[0], json.dumps(record | settings))
