#!/usr/bin/env bash
# A study on SLURM.  Usage: sbatch --ntasks 200 scripts/slurm.sbatch STUDY.toml FOLDER
# The nodes need the same paths. If time runs out, submit it again.
#SBATCH --job-name=deapsched
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
set -euo pipefail
hosts="$(srun printenv SLURMD_NODENAME | sort | uniq -c | awk '{print $2 ":" $1}' | paste -sd, -)"
exec "${DEAPSCHED:-.venv/bin/deapsched}" experiment "$1" --output "$2" --hosts "$hosts"
