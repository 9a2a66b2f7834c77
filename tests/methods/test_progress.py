import os
import subprocess
import sys

# Each reading of the clock is `tick` seconds later, so no real time has to pass.
SCRIPT = """
import itertools, types, mcbook as mc
clock = itertools.count(step={tick})
mc.methods.replication.time = types.SimpleNamespace(monotonic=lambda: next(clock))
print(mc.replicate(lambda rng: rng.random(), 10, rng=1).tolist())
"""


def run(tick):
    environment = {name: value for name, value in os.environ.items() if name != "TQDM_DISABLE"}
    command = [sys.executable, "-c", SCRIPT.format(tick=tick)]
    return subprocess.run(command, env=environment, capture_output=True, check=True)


def test_only_a_long_run_shows_progress_and_the_results_are_the_same():
    short, long = run(0.01), run(0.5)
    assert short.stderr == b""
    assert b"4/10" in long.stderr
    assert short.stdout == long.stdout
