ENV = "../envs/affinet.yaml"
ANALYSES = any_of(study.analyses)


def run_of(wildcards):
    return study.runs[wildcards.get("run", OUT)]


def network_of(wildcards):
    return run_of(wildcards).network


def fits_of(wildcards):
    return run_of(wildcards).each_t("fits/t{t}.nc")


def analysis_mb(wildcards):
    return demands.analysis_mb(run_of(wildcards))


def analysis_minutes(wildcards):
    return demands.analysis_minutes(run_of(wildcards))


def fixed_task(script, **values):
    """As a function, so that Snakemake does not take the braces in it for wildcards."""
    return lambda wildcards: task(script, **values)


def available_cores():
    """On a cluster there is no such number, and chains keep to one core unless --set-threads says otherwise."""
    return workflow.resource_settings.cores or 1 if workflow.local_exec else 1
