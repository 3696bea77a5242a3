#!/bin/bash
#SBATCH --job-name=kerrspiral
#SBATCH --cpus-per-task=8
#SBATCH --mem=2G
#SBATCH --time=01:00:00
#SBATCH --requeue
# One shard. A task that is requeued or submitted again carries on where it stopped.
set -euo pipefail

input=$1 out=$2 shards=$3
shift 3
kerrspiral run "$input" --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$out.shards/$SLURM_ARRAY_TASK_ID" \
    --threads "$SLURM_CPUS_PER_TASK" "$@"
