"""Fits the aquifer of pumping_test.prm to its water levels, and draws them."""

from pathlib import Path

import multirate
from multirate import plot

best = multirate.fit(Path(__file__).with_name("pumping_test.prm"), ["conductivity", "stiffness"],
                     {"Constants/conductivity": 10, "Constants/stiffness": 50000})
for name, value in best.constants.items():
    print(f"{name} = {value:.4g} ± {best.deviations[name]:.2g}")
plot.probes(best, ["head"]).savefig("pumping_test_fit.png", dpi=150)
