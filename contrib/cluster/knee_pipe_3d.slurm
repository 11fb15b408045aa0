#!/usr/bin/env bash
# The round knee at density 200, with 21 million unknowns. Ten minutes before its time is up, the
# job writes a checkpoint and puts itself back into the queue.
#
# Usage: PREFIX=/where/slipflow/is/installed sbatch knee_pipe_3d.slurm [OPTION OF slipflow]...
# OUTPUT=DIRECTORY names the output directory.
#
#SBATCH --job-name=knee-pipe-3d
#SBATCH --ntasks=128
#SBATCH --mem-per-cpu=1G
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@600
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

# Load the modules with which SlipFlow was built here.

output=${OUTPUT:-knee-pipe-$SLURM_JOB_ID}
# The first bytes of a checkpoint have the checksum of its header.
checkpoint_stamp() {
  head -c 32 "$output/checkpoint" 2>/dev/null | cksum
}
stamp_before=$(checkpoint_stamp)

# The first run finds no checkpoint, and starts from the beginning. A job that is requeued after a
# node has failed goes on from the last one.
srun "${PREFIX:?give the folder where SlipFlow is installed}/bin/slipflow" \
  "$PREFIX/share/slipflow/prm/knee_pipe_3d.prm" --resume \
  --set 'Geometry/Cells across=64' --set 'Checkpoints/Minutes=10' "$@" --output "$output"
status=$?

# With KillOnBadExit, srun may report a signal's status in place of 4, so the log decides. A job
# that has got no further would never end.
if [ "$(checkpoint_stamp)" != "$stamp_before" ] && tail -n 1 "$output/log.txt" | grep -q '^stopped by'; then
  exec scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
