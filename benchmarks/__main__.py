"""Run the benchmarks that are named, or all of them."""

import importlib
import os
import sys

NAMES = (
    "commands",
    "planning",
    "engine",
    "scaling",
    "stochastic",
    "forecast",
    "threshold",
    "fit",
    "coverage",
    "bayes",
    "ranks",
    "growth",
)

if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command sets it
    for name in sys.argv[1:] or NAMES:
        if name not in NAMES:
            sys.exit(f"There is no benchmark '{name}'. They are: {', '.join(NAMES)}.")
        print(f"\n{name}", flush=True)
        importlib.import_module(f"benchmarks.{name}").main()
