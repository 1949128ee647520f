"""Run agppa batch on Slurm jobs that dask-jobqueue submits. The arguments are those of agppa batch:

    python examples/cluster/jobqueue.py models/*.mps --out results

It needs dask-jobqueue, agppa's extra "cluster", and a file system that this machine shares with the nodes.
"""

import subprocess
import sys

from dask_jobqueue import SLURMCluster

JOBS = 4
CORES_PER_JOB = 8  # a Dask worker solves one model per core, each in a process of its own

with SLURMCluster(cores=CORES_PER_JOB, processes=1, memory="32GB", walltime="04:00:00") as cluster:
    cluster.scale(jobs=JOBS)
    batch = subprocess.run(["agppa", "batch", *sys.argv[1:], "--scheduler", cluster.scheduler_address])
sys.exit(batch.returncode)
