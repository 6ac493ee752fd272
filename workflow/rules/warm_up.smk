# Jobs are forks of one process. It imports the libraries now, while Snakemake plans the run.
import multiprocessing.forkserver

if workflow.is_main_process and not workflow.output_settings.dryrun:
    multiprocessing.set_forkserver_preload(
        [
            "mmdcop.study.running.jobs",
            "mmdcop.study.analysis.claims.report",
            "mmdcop.plots.study",
            "matplotlib.backends.backend_pdf",
        ]
    )
    multiprocessing.forkserver.ensure_running()
