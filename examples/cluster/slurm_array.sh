#!/usr/bin/env bash
# Share models among the tasks of a Slurm array. A task that runs out of time goes back into the queue and resumes.
#
#   sbatch examples/cluster/slurm_array.sh results models/*.mps
#
#SBATCH --job-name=agppa
#SBATCH --array=1-8
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --mem=8G
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u
out=$1
shift

# Slurm sends SIGUSR1 two minutes before the time limit, to job steps only, which is why this needs srun.
srun agppa batch "$@" --out "$out" --jobs 1 --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT"
code=$?

if ((code == 128 + $(kill -l USR1))); then
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$code"
