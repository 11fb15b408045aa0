"""Runs that are stopped, killed or damaged, and then resumed."""

import cmath
import os
import random
import shutil
import signal
import struct
import time
import unittest
import zlib

from harness import CASES, ROOT, ProgramTest, leaves

# Stick and slip change all the time, and with them the steps and the mesh.
PULSING = ["Geometry/Cells across=2", "Fluid/Density=20", "Time/End=5", "Time/Tolerance=1e-4",
           "Boundaries/inlet/Pressure=4 - 4*cos(2*t)", "Boundaries/inner wall/Law=dynamic",
           "Boundaries/inner wall/Slip inertia=0.3", "Adaptivity/Strategy=hp",
           "Adaptivity/Tolerance=2e-2", "Adaptivity/Maximum degree=3", "Adaptivity/Cycles=2",
           "Solver/Tolerance=1e-13"]
SHORT = ["Geometry/Cells across=2", "Fluid/Density=1", "Time/End=0.5", "Time/Step=0.1"]
AT_ONCE = "Checkpoints/Time limit=1e-9"
# What depends on the ranks or on the clock.
COSTS = ("seconds", "peak_memory_mb", "ranks", "largest_rank", "newton_steps", "linear_iterations",
         "jacobian_products", "last_mesh")


class ResumeTest(ProgramTest):
    def resume(self, case, *settings, **options):
        return self.launch(CASES / case, "--resume", settings=settings, **options)

    def assert_same_run(self, run, whole):
        self.assertEqual(run.status, 0, run.stderr)
        rows = [*run.table("statistics.csv"), leaves(run.summary)]
        whole_rows = [*whole.table("statistics.csv"), leaves(whole.summary)]
        self.assertEqual(len(rows), len(whole_rows))
        for row, whole_row in zip(rows, whole_rows):
            self.assertEqual(row.keys(), whole_row.keys())
            for key, value in row.items():
                if key.startswith(COSTS) or value == whole_row[key]:
                    continue
                self.assertFalse(key.startswith(("final/time", "time_stepping")), key)
                self.assertAlmostEqual(float(value), float(whole_row[key]), msg=key,
                                       delta=1e-7 * max(1, abs(float(value))))
        self.assertEqual(run.series("solution.pvd"), whole.series("solution.pvd"))


class Kills(ResumeTest):
    def test_twenty(self):
        whole = self.solve("knee_pipe.prm", *PULSING, output=self.folder / "whole")
        steps = whole.column("time_stepping/step")
        self.assertGreater(max(steps[50:]), 2 * min(steps[50:]))
        self.assertGreater(len(set(whole.column("unknowns/velocity"))), 3)

        def rows():
            try:
                return (self.folder / "output" / "statistics.csv").read_text().count("\n")
            except FileNotFoundError:
                return 0

        moments = random.Random(6)
        partial = self.folder / "output" / "checkpoint.part"
        inside = 0
        for kill, row in enumerate(sorted(moments.sample(range(2, len(steps) // 2), 20))):
            partial.unlink(missing_ok=True)
            target = max(row, rows() + 1)
            run = self.resume("knee_pipe.prm", *PULSING, f"Checkpoints/Steps={1 + kill % 3}",
                              ranks=1 + kill % 3, waits=False)
            self.wait_for(lambda: rows() >= target, run)
            if kill % 2 == 0:
                while not partial.exists():
                    run.signal_ranks(signal.SIGCONT)
                    self.wait_for(partial.exists, run)
                    run.signal_ranks(signal.SIGSTOP)
            else:
                time.sleep(moments.uniform(0, 0.01))
            run.signal_ranks(signal.SIGKILL)
            self.assertNotIn(run.wait().status, (0, 1, 2, 3, 4), run.stderr)
            inside += partial.exists()
        print(f"{inside} kills inside a checkpoint, the last at row {rows()} of {len(steps)}")
        self.assertGreater(inside, 0)
        last = self.resume("knee_pipe.prm", *PULSING, ranks=3)
        self.assertIn("Resuming", last.stdout)
        self.assert_same_run(last, whole)


class Stops(ResumeTest):
    def test_signals(self):
        settings = [*SHORT, "Time/Step=0.001"]
        whole = self.solve("channel.prm", *settings, output=self.folder / "whole")
        for number in (signal.SIGTERM, signal.SIGUSR1, signal.SIGINT):
            index = len(list(self.folder.glob("output/solution-*.vtu")))
            run = self.resume("channel.prm", *settings, waits=False)
            self.wait_for((run.output / f"solution-{index + 1:05}.vtu").exists, run)
            # One rank is enough.
            os.kill(run.rank_processes()[-1], number)
            self.assertEqual((run.wait().status, len(run.messages)), (4, 1), run.stderr)
            self.assertIn(number.name, run.messages[0])
            self.assertFalse((run.output / "summary.json").exists())
        self.assert_same_run(self.resume("channel.prm", *settings, ranks=1), whole)

    def assert_goes_on_from_each_state(self, case, *settings):
        whole = self.solve(case, *settings, output=self.folder / "whole")
        for stop in range(30):
            run = self.resume(case, *settings, AT_ONCE, ranks=1 + stop % 3)
            if run.status != 4:
                break
        self.assertGreater(stop, 2)
        self.assert_same_run(run, whole)

    def test_continuation_on_coarser_meshes(self):
        self.assert_goes_on_from_each_state("knee_pipe.prm", "Geometry/Cells across=32",
                                            "Fluid/Density=50")

    def test_adaptive_cycles(self):
        self.assert_goes_on_from_each_state("knee_pipe_hp.prm", "Adaptivity/Cycles=3")

    def test_sweep(self):
        self.assert_goes_on_from_each_state("flow_curve.prm", "Sweep/Values=3, 5")

    def test_later_end(self):
        longer = [*SHORT, "Output/Interval=0.1", "Time/End=0.8"]
        self.solve("channel.prm", *longer, "Time/End=0.5")
        run = self.resume("channel.prm", *longer)
        self.assertIn("Time/End was '0.5'", run.stdout)
        self.assert_same_run(run, self.solve("channel.prm", *longer, output=self.folder / "whole"))


class Finished(ResumeTest):
    def test_a_steady_run_resumes_to_the_same_results(self):
        for case, setting in (("knee_pipe_hp.prm", "Adaptivity/Cycles=2"),
                              ("flow_curve.prm", "Sweep/Values=3, 5")):
            whole = self.solve(case, setting, output=self.folder / case)
            shutil.copytree(whole.output, self.folder / "copy", dirs_exist_ok=True)
            run = self.resume(case, setting, output=self.folder / "copy", ranks=1)
            self.assertIn("Resuming", run.stdout)
            self.assert_same_run(run, whole)

    def test_a_changed_sweep_is_solved_whole(self):
        sweep = ["Geometry/Cells across=2", "Sweep/Key=Boundaries/left/Pressure",
                 "Sweep/Values=0.5, 1"]
        first = self.solve("channel.prm", *sweep).column("boundaries/right/flux")
        run = self.resume("channel.prm", *sweep, "Fluid/Viscosity=2")
        for flux, before in zip(run.column("boundaries/right/flux"), first, strict=True):
            self.assert_close(flux, before / 2, 1e-9)

    def test_it_runs_again_without_a_flag(self):
        self.solve("channel.prm", *SHORT, "Checkpoints/Steps=2")
        run = self.solve("channel.prm", *SHORT, "Time/End=0.2", "Checkpoints/Keep last state=false")
        self.assertEqual(run.column("final/time"), [0.1, 0.2])
        self.assertEqual(list(run.output.glob("checkpoint*")), [])


class Damage(ResumeTest):
    def setUp(self):
        super().setUp()
        for _ in range(2):
            self.assertEqual(self.resume("channel.prm", *SHORT, AT_ONCE).status, 4)
        self.newest = self.folder / "output" / "checkpoint"
        self.files = self.contents()

    def contents(self):
        return {path.name: path.read_bytes() for path in self.newest.parent.iterdir()
                if path.is_file()}

    def assert_refused_untouched(self, run, phrase):
        self.assertEqual((run.status, len(run.messages)), (2, 1), run.stderr)
        self.assertIn(phrase, run.messages[0])
        self.assertEqual(self.contents(), self.files)

    def test_the_previous_one_takes_over(self):
        whole = self.solve("channel.prm", *SHORT, output=self.folder / "whole")
        good = self.files["checkpoint"]
        flipped = [good[:place] + bytes([good[place] ^ 1]) + good[place + 1:]
                   for place in (20, 100, len(good) - 3000)]
        for content in (b"", good[:-1], *flipped):
            self.newest.write_bytes(content)
            run = self.resume("channel.prm", *SHORT, AT_ONCE)
            self.assertIn("warning", run.messages[0])
            self.assertEqual(self.contents()["checkpoint.previous"],
                             self.files["checkpoint.previous"])
        self.assert_same_run(self.resume("channel.prm", *SHORT), whole)

    def test_refusals(self):
        self.assert_refused_untouched(self.launch(CASES / "channel.prm"), "--overwrite")
        self.assert_refused_untouched(self.resume("channel.prm", SHORT[0]), "Time/End")
        self.assert_refused_untouched(self.resume("knee_pipe_3d.prm"), "Dimension")
        for setting in ("Geometry/Upper corner=5, 1", "Discretization/Degree=3", "Time/End=0.1"):
            self.assert_refused_untouched(self.resume("channel.prm", *SHORT, setting),
                                          setting.split("=")[0])

        later = bytearray(self.files["checkpoint"])
        later[20] = 99
        later[16:20] = struct.pack(
            "<I", zlib.crc32(later[20:32 + struct.unpack_from("<Q", later, 24)[0]]))
        self.newest.write_bytes(later)
        self.files = self.contents()
        self.assert_refused_untouched(self.resume("channel.prm", *SHORT), "format 99")

        for name in ("checkpoint", "checkpoint.previous"):
            (self.newest.parent / name).write_text("rubbish")
        self.files = self.contents()
        self.assert_refused_untouched(self.resume("channel.prm", *SHORT), "damaged")
        self.assertEqual(self.launch(CASES / "channel.prm", "--overwrite").status, 0)
        self.assertFalse(self.newest.with_suffix(".previous").exists())

    def test_full_disk(self):
        for name in ("checkpoint", "solution-00003.vtu"):
            (self.newest.parent / f"{name}.part").symlink_to("/dev/full")
            run = self.resume("channel.prm", *SHORT, "Checkpoints/Steps=1")
            self.assertEqual((run.status, len(run.messages)), (1, 1), run.stderr)
            self.assertIn(f"{name}': No space left", run.messages[0])
            for kept in ("checkpoint", "checkpoint.previous", "solution-00002.vtu"):
                self.assertEqual(self.contents()[kept], self.files[kept])


class Version2(ResumeTest):
    """These files must open in every later release. Never write them anew."""

    stored = ROOT / "tests" / "checkpoints" / "version_2"

    def resume_stored(self, name):
        (self.folder / "output").mkdir()
        shutil.copy(self.stored / f"{name}.checkpoint", self.folder / "output" / "checkpoint")
        run = self.resume(Version1.stored / f"{name}.prm", ranks=3)
        self.assertEqual(run.status, 0, run.stderr)
        self.assertIn("Resuming", run.stdout)
        return run

    def test_unsteady(self):
        run = self.resume_stored("unsteady")
        self.assertEqual(run.column("time_stepping/steps"), list(range(1, 51)))
        self.assertEqual(run.column("ranks")[-2:], [2, 3])
        self.assertGreater(run.summary["degrees"]["max"], 2)
        k, friction = cmath.sqrt(2j), 2 + 0.2j
        amplitude = (1 - friction * 2 / k * cmath.sinh(k / 2)
                     / (friction * cmath.cosh(k / 2) + k * cmath.sinh(k / 2))) / 2j
        # BDF2 is off by (frequency * step)^2 / 3.
        self.assertAlmostEqual(run.flux("right"), (amplitude * cmath.exp(10j)).real,
                               delta=0.2 ** 2 / 3 * abs(amplitude))

    def assert_ends_at_the_cap(self, name):
        self.program = os.environ["SLIPFLOW_" + name.upper()]
        run = self.resume_stored(name)
        self.assertEqual(run.column("ranks")[3:5], [2, 3])
        self.assert_close(run.summary["droplet"]["contact_radius"], 3**0.5 / 2 * 3.2**(1 / 3), 1e-3)

    def test_droplet(self):
        self.assert_ends_at_the_cap("droplet")

    def test_two_phase(self):
        self.assert_ends_at_the_cap("two_phase")

    def test_start_from_a_finished_run(self):
        shutil.copy(self.stored / "finished.checkpoint", self.folder / "checkpoint")
        run = self.launch(CASES / "channel.prm", "--start-from", self.folder,
                          settings=["Solver/Tolerance=1e-9"], ranks=3)
        self.assertEqual((run.status, run.summary["newton_steps"]), (0, 0))
        self.assert_close(run.flux("right"), 19 / 120, 1e-9)


class Version1(Version2):
    stored = ROOT / "tests" / "checkpoints" / "version_1"

    def test_steady(self):
        run = self.resume_stored("steady")
        self.assertNotIn("walls held", run.stdout)
        self.assert_close(run.flux("right"), 19 / 120, 1e-8)


if __name__ == "__main__":
    unittest.main()
