rule hold_out:
    """One fold's training data, with covariates computed from it alone."""
    input:
        study.main.network,
    output:
        f"{OUT}/work/folds/{{fold}}/network.npz",
    log:
        f"{OUT}/logs/hold_out-{{fold}}.log",
    wildcard_constraints:
        fold=r"\d+",
    conda:
        ENV
    resources:
        mem_mb=analysis_mb,
        runtime=analysis_minutes,
    params:
        task=fixed_task("hold_out", model=dependencies.formulas(config), folds=len(study.folds), seed=study.main.seed),
    script:
        "../scripts/hold_out.py"


rule score_fold:
    input:
        whole=study.main.network,
        network=network_of,
        fit="{run}/fits/t{t}.nc",
    output:
        "{run}/work/scores/t{t}.npz",
    log:
        "{run}/logs/score_fold-t{t}.log",
    wildcard_constraints:
        run=any_of(study.folds),
    conda:
        ENV
    resources:
        mem_mb=analysis_mb,
        runtime=analysis_minutes,
    params:
        task=fixed_task("score_fold"),
    script:
        "../scripts/score_fold.py"


rule cross_validation:
    """Prediction of held-out cells by t. Not part of the default run."""
    input:
        [f"{fold.folder}/work/scores/t{t}.npz" for t in study.main.dimensions for fold in study.folds],
    output:
        shown(f"{OUT}/tables/cross_validation.csv", "Model choice"),
    log:
        f"{OUT}/logs/cross_validation.log",
    conda:
        ENV
    resources:
        mem_mb=analysis_mb,
        runtime=analysis_minutes,
    params:
        task=fixed_task("cross_validation"),
    script:
        "../scripts/cross_validation.py"
