"""How time and memory grow."""

import json
import subprocess
import sys

from benchmarks.timing import case, medians, report, wide_model
from labuncert.calc import calculate

# VmHWM, because ru_maxrss would start from this process's own size.
_PEAK = """
import json, re, sys
from labuncert.calc import calculate
calculate("budget", json.load(sys.stdin))
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def run() -> None:
    documents = {inputs: wide_model(inputs) for inputs in (50, 100, 200, 500)}
    taken = medians(
        {str(n): lambda document=document: calculate("budget", document) for n, document in documents.items()}, 15
    )
    for inputs, milliseconds in taken.items():
        report(f"Text to result, {inputs} inputs", milliseconds)
    report("Time for each input, at 500 over that at 50", taken["500"] / taken["50"] / 10, "×", under=1.25)
    for name in ("gum/h1-end-gauge", "gum/h2-impedance") if sys.platform == "linux" else ():
        document = json.dumps(case(name) | {"monte_carlo": {"trials": 10**7}})
        peak = subprocess.run([sys.executable, "-c", _PEAK], input=document, capture_output=True, text=True, check=True)
        report(f"Peak memory of a process, 10⁷ trials of {name}", int(peak.stdout) / 1024, "MB", under=400)
