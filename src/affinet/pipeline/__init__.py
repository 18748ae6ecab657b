"""What the workflow's rules need to know about a study. Nothing here imports Snakemake, or anything slow."""
