#!/bin/bash
#SBATCH --job-name=kerrspiral
#SBATCH --cpus-per-task=8
#SBATCH --mem=2G
#SBATCH --time=01:00:00
#SBATCH --requeue
# To give each task a GPU, remove one # from the next line.
##SBATCH --gpus-per-task=1 --ntasks=1
# One shard. A task that is requeued or submitted again carries on where it stopped.
set -euo pipefail

input=$1 out=$2 shards=$3
shift 3
# Vulkan ignores CUDA_VISIBLE_DEVICES, so tell kerrspiral which card Slurm gave this task, if any.
cards=${CUDA_VISIBLE_DEVICES:-${ROCR_VISIBLE_DEVICES:-}}
export KERRSPIRAL_DEVICE=${KERRSPIRAL_DEVICE:-${cards%%,*}}
kerrspiral run "$input" --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$out.shards/$SLURM_ARRAY_TASK_ID" \
    --threads "$SLURM_CPUS_PER_TASK" "$@"
