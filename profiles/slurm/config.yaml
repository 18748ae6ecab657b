# snakemake --profile profiles/slurm, or affinet run --profile slurm. Needs the `slurm` extra.
# Rules declare their own memory and run time, and the tiny ones stay on the submitting machine.
executor: slurm
jobs: 100
latency-wait: 60
# If your cluster has no default account or partition:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
