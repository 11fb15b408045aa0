"""Signals within a long step, Ctrl-C, and the job script for Slurm."""

import os
import signal
import time
import unittest

from harness import CASES, ROOT, ProgramTest, command

# One Newton step of many hundred iterations.
ONE_LONG_SOLVE = """
set Dimension = 2
subsection Geometry
  set Shape = file
  set File = flat.geo
end
subsection Fluid
  set Viscosity = 1
end
subsection Boundaries
  subsection inlet
    set Type = pressure
    set Pressure = 1
  end
  subsection outlet
    set Type = outflow
  end
  subsection wall
    set Type = wall
    set Law = no slip
  end
end
subsection Solver
  set Linear solver = iterative
end
"""
FLAT_CELLS = """
Point(1) = {0, 0, 0}; Point(2) = {1000, 0, 0}; Point(3) = {1000, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Physical Surface("fluid") = {1};
Transfinite Curve{1:4} = 129; Transfinite Surface{1}; Recombine Surface{1};
Physical Curve("inlet") = {4}; Physical Curve("outlet") = {2}; Physical Curve("wall") = {1, 3};
"""
MANY_STEPS = ["Geometry/Cells across=2", "Fluid/Density=1", "Time/End=1e4", "Time/Step=0.001"]


def log_of(run):
    file = run.output / "log.txt"
    return file.read_text() if file.exists() else ""


class LongSolves(ProgramTest):
    def test_the_first_solve_is_interrupted(self):
        (self.folder / "flat.geo").write_text(FLAT_CELLS)
        run = self.launch(self.write_case(ONE_LONG_SOLVE), waits=False)
        self.wait_for(lambda: "regularization" in log_of(run), run)
        os.kill(run.rank_processes()[-1], signal.SIGTERM)
        self.assertEqual((run.wait().status, len(run.messages)), (4, 1), run.stderr)
        self.assertIn("SIGTERM within the first step", run.messages[0])
        self.assertNotIn("Newton  1", log_of(run))
        self.assertFalse((run.output / "checkpoint").exists())

    def test_a_later_one_leaves_the_state_before_it(self):
        """The first point of the sweep is at rest, and needs no solve."""
        (self.folder / "flat.geo").write_text(FLAT_CELLS)
        case = self.write_case(ONE_LONG_SOLVE)
        sweep = ["Sweep/Key=Boundaries/inlet/Pressure", "Sweep/Values=0, 12000"]
        run = self.launch(case, settings=sweep, waits=False)
        self.wait_for(lambda: "Point 1 of 2" in log_of(run), run)
        run.signal_ranks(signal.SIGUSR1)
        self.assertEqual(run.wait().status, 4, run.stderr)
        self.assertNotIn("Newton  1", log_of(run))
        run = self.launch(case, "--resume", settings=[*sweep, "Solver/Linear solver=direct"])
        self.assertEqual(run.status, 0, run.stderr)
        self.assertIn("Resuming", run.stdout)
        self.assertEqual(run.column("sweep/value"), [0, 12000])
        self.assert_close(run.flux("outlet"), 1, 1e-6)


class CtrlC(ProgramTest):
    def test_a_second_one_stops_at_once(self):
        """The run waits for its mesh, so the first has no effect yet."""
        os.mkfifo(self.folder / "never")
        (self.folder / "waits.geo").write_text(f'Include "{self.folder}/never";\n')
        run = self.launch(CASES / "pebble.prm", launcher=["env"], waits=False,
                          settings=[f"Geometry/File={self.folder}/waits.geo"])
        with open(self.folder / "never", "w"):
            run.process.send_signal(signal.SIGINT)
            time.sleep(0.2)
            self.assertIsNone(run.process.poll())
            run.process.send_signal(signal.SIGINT)
            self.assertEqual(run.wait().status, -signal.SIGINT)

    def test_under_the_launch_script(self):
        """A terminal sends the signal to the whole group."""
        run = self.launch(CASES / "channel.prm", settings=MANY_STEPS, waits=False,
                          launcher=["env", "--default-signal=INT", "RANKS=3", "setsid",
                                    ROOT / "contrib" / "launch"])
        self.wait_for((run.output / "statistics.csv").exists, run)
        os.killpg(run.process.pid, signal.SIGINT)
        self.assertEqual(run.wait().status, 4, run.stderr)
        self.assertIn("on 3 rank(s)", run.stdout)
        self.assertTrue((run.output / "checkpoint").exists())


class Slurm(ProgramTest):
    def test_the_job_requeues_until_it_is_done(self):
        """With stand-ins for Slurm's two commands. That for srun reports any failure as a kill, as
        srun may with KillOnBadExit."""
        (self.folder / "bin").mkdir()
        (self.folder / "bin" / "slipflow").symlink_to(self.program)
        (self.folder / "share").mkdir()
        (self.folder / "share" / "slipflow").symlink_to(ROOT)
        for name, text in (("srun", '"$MPIEXEC" -n 2 "$@" || exit 137'),
                           ("scontrol", 'echo "$@" >queue')):
            (self.folder / "bin" / name).write_text(f"#!/bin/sh\n{text}\n")
            (self.folder / "bin" / name).chmod(0o755)

        def job(*options):
            """Its status, and what it asks of the queue."""
            status = command("sh", "-c", ': >queue; "$@" >&2; echo $?', "sh", "env",
                             f"PREFIX={self.folder}", "SLURM_JOB_ID=7",
                             f"PATH={self.folder / 'bin'}:{os.environ['PATH']}",
                             ROOT / "contrib" / "cluster" / "knee_pipe_3d.slurm",
                             "--set", "Geometry/Cells across=3", *options, cwd=self.folder)
            return int(status), (self.folder / "queue").read_text()

        self.assertEqual(job("--set", "Checkpoints/Time limit=1e-9"), (0, "requeue 7\n"))
        self.assertEqual(job("--set", "Fluid/Viscosity=-1"), (137, ""))
        self.assertEqual(job(), (0, ""))
        self.assertIn("Resuming", (self.folder / "knee-pipe-7" / "log.txt").read_text())
        self.assertTrue((self.folder / "knee-pipe-7" / "summary.json").exists())


if __name__ == "__main__":
    unittest.main()
