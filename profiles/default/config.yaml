# So that plain `snakemake` works. On a cluster, workflow/rules/common.smk keeps this from capping the jobs' threads.
cores: all
rerun-incomplete: true
show-failed-logs: true
# The default scheduler starts a solver for every decision, which takes longer than many of these jobs.
scheduler: greedy
# Each job would otherwise list all its files and reasons, which buries the progress and any warning.
quiet: [rules, host]
