"""Say where the data came from."""

import json
from typing import TYPE_CHECKING

from affinet.data.source.obtain import provenance
from affinet.pipeline.job import job
from affinet.store.atomic import write_text

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as settings:
    record = provenance(settings["data"], next(iter(snakemake.input.source), None))
    write_text(snakemake.output[0], json.dumps(record, indent=2))
