import os
import platform
import subprocess
import sys
from importlib import import_module

NAMES = (
    "mack",
    "study",
    "large_book",
    "draft",
    "workbench",
    "transactions",
    "group",
    "retro",
    "bootstrap",
    "bayesian",
    "bayesian_panels",
    "peer_samples",
    "interpolation",
    "deep_triangle",
)


def report(name: str) -> None:
    for ratio in import_module(f"benchmarks.{name}").run():
        target = f"{'at most' if ratio.at_most else 'at least'} {ratio.target:g}"
        print(
            f"{'met   ' if ratio.met else 'MISSED'} {ratio.name}: {ratio.value:.3g} ({target}). {ratio.detail}",
            flush=True,
        )


def main(names: list[str]) -> None:
    if len(names) == 1:
        report(names[0])
        return
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}", flush=True)
    # A process each: a child's peak memory starts from its parent's.
    for name in names or NAMES:
        subprocess.run([sys.executable, "-m", "benchmarks", name], check=True)


if __name__ == "__main__":
    main(sys.argv[1:])
