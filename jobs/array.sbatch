#!/bin/sh
#SBATCH --job-name=stream-tag
#SBATCH --array=0-7
#SBATCH --cpus-per-task=16
#SBATCH --time=04:00:00
#
# Submit it with the merge that follows it:
#   id=$(sbatch --parsable array.sbatch --min-tokens 1000000 in/ out/)
#   sbatch --dependency=afterany:$id --wrap "stream-tag merge out/"
# After a time limit, submit both again: every shard continues from its checkpoint.
# To repeat only some tasks: sbatch --array=3,5 array.sbatch ...
#
# Slurm counts only the tasks of this submission, so the array's size is worked out below. Give it
# as TASKS=N to shrink an array, or to repeat tasks whose output folder is a URL.
set -eu
usual_size=8  # as in --array above

if [ -z "${TASKS:-}" ]; then
    TASKS=${SLURM_ARRAY_TASK_COUNT:-1}
    # A whole array has several tasks, numbered from 0 or 1 without gaps.
    last=${SLURM_ARRAY_TASK_MAX:-$SLURM_ARRAY_TASK_ID}
    if [ "$last" -gt "$TASKS" ]; then TASKS=1; fi
    for folder; do  # tasks that have finished name the size in their statistics
        for file in "$folder"/_stats.task-*-of-*.json; do
            [ -e "$file" ] || continue
            size=${file##*-of-}
            size=${size%.json}
            if [ "$size" -gt "$TASKS" ]; then TASKS=$size; fi
        done
    done
    if [ "$TASKS" -eq 1 ]; then TASKS=$usual_size; fi
fi

# The remainder lets an array start at 1 as well as at 0.
exec stream-tag --task-index $((SLURM_ARRAY_TASK_ID % TASKS)) --task-count "$TASKS" "$@"
