#!/bin/bash
#SBATCH --job-name=kerrspiral-merge
#SBATCH --mem=1G
#SBATCH --time=01:00:00
set -euo pipefail

out=$1 shards=$2
folders=()
for ((shard = 0; shard < shards; shard++)); do
    folders+=("$out.shards/$shard")
done
kerrspiral merge "${folders[@]}" --out "$out"
