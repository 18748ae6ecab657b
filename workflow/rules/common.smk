from snakemake.utils import available_cpu_count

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
    # A dry run and a job on its node both use a local executor.
    on_cluster = workflow.non_local_exec or workflow.remote_exec or (workflow.dryrun and counts_jobs())
    return 1 if on_cluster else workflow.resource_settings.cores or 1


def counts_jobs():
    """Whether --jobs is given, as it must be on a cluster. The executor is not known until the rules have been read."""
    return workflow.resource_settings.nodes is not None


def has_own_cores():
    return workflow.resource_settings.cores == available_cpu_count()


def uncap_threads():
    """`cores: all` in profiles/default overrides any --profile, and would hold cluster jobs to this machine's size."""
    if counts_jobs() and has_own_cores():
        workflow.global_resources["_cores"] = None


def uncap_nodes():
    """Nor may that number be handed on to the nodes. By now it has sized the pool of local jobs, which stays small."""
    if workflow.non_local_exec and has_own_cores():
        workflow.resource_settings.cores = None
