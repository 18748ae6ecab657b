rule estimate:
    """Compile the sampler once for all its chains, and say how long they will take."""
    input:
        network=network_of,
        checked=ancient(f"{OUT}/work/checked"),
    output:
        temp(f"{OUT}/work/estimate-{{method}}-{{family}}.txt"),
    log:
        f"{OUT}/logs/estimate-{{method}}-{{family}}.log",
    priority: 100
    conda:
        ENV
    resources:
        mem_mb=lambda wildcards: demands.chain_mb(run_of(wildcards), max(run_of(wildcards).dimensions)),
        runtime=analysis_minutes,
    params:
        task=lambda wildcards: task("estimate", **settings.estimate(run_of(wildcards))),
    script:
        "../scripts/estimate.py"


rule chain:
    """One chain. Its `ancient` inputs must come first, but remaking them is no reason to run it again."""
    input:
        network=network_of,
        checked=ancient(f"{OUT}/work/checked"),
        compiled=lambda wildcards: ancient(
            OUT + "/work/estimate-{method}-{family}.txt".format(**run_of(wildcards).kind)
        ),
    output:
        "{run}/work/chains/t{t}-{chain}.npz",
    log:
        "{run}/logs/chain-t{t}-{chain}.log",
    priority: 50
    conda:
        ENV
    threads: lambda wildcards: demands.chain_threads(run_of(wildcards), available_cores())
    resources:
        mem_mb=lambda wildcards: demands.chain_mb(run_of(wildcards), int(wildcards.t)),
        runtime=lambda wildcards: demands.chain_minutes(run_of(wildcards), int(wildcards.t)),
    params:
        task=lambda wildcards: task("chain", **settings.chain(run_of(wildcards).config, int(wildcards.t))),
    script:
        "../scripts/chain.py"


rule collect:
    """Gather one t's chains into the file that ArviZ opens."""
    input:
        network=network_of,
        chains=lambda wildcards: run_of(wildcards).chains(wildcards.t),
    output:
        "{run}/fits/t{t}.nc",
    log:
        "{run}/logs/collect-t{t}.log",
    conda:
        ENV
    resources:
        mem_mb=analysis_mb,
        runtime=analysis_minutes,
    params:
        task=lambda wildcards: task("collect", **run_of(wildcards).kind),
    script:
        "../scripts/collect.py"
