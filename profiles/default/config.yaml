cores: all
rerun-incomplete: true
show-failed-logs: true
# The default scheduler starts a solver for every decision, which takes longer than many of these jobs.
scheduler: greedy
# Each job would otherwise list all its files and reasons, which buries the progress and any warning.
quiet: [rules, host]
