#!/bin/sh
#SBATCH --job-name=stream-tag
#SBATCH --array=0-7
#SBATCH --cpus-per-task=16
#SBATCH --time=04:00:00
#
# Submit it with the merge that follows it:
#   id=$(sbatch --parsable array.sbatch in/ out/)
#   sbatch --dependency=afterany:$id --wrap "stream-tag merge out/"
# After a time limit, submit both again: every shard continues from its checkpoint.
exec stream-tag --task-index "$SLURM_ARRAY_TASK_ID" --task-count "$SLURM_ARRAY_TASK_COUNT" "$@"
