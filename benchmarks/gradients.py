"""The time of a run with the derivatives of a goal by 50 constants, over that of a run without."""

from statistics import median

from runs import PRESSURE, run

Settings = dict[str, object]
NAMES = [f"c{k}" for k in range(50)]


def history(end: float) -> str:
    """It rises from 0 to 1 in 50 ramps, each with a constant as its height."""
    ramps = (f"{name}*max(0,min(1,{50 / end}*t-{k}))" for k, name in enumerate(NAMES))
    return f"({'+'.join(ramps)})/50"


def layers(axis: str, depth: float) -> Settings:
    """25 layers, each with a stiffness and a permeability."""
    settings: Settings = {}
    for k in range(25):
        settings |= {f"Region l{k}/Cells": f"floor({-25 / depth}*{axis})=={k}",
                     f"Material l{k}/Young modulus": f"{2000 + 1000 * k}*c{2 * k}",
                     f"Material l{k}/Permeability": f"{1e-3 if k % 2 else 1e-4}*c{2 * k + 1}"}
    return settings


def kinds(axis: str, depth: float, end: float, clay: str, loaded: str,
          drained: str) -> dict[str, Settings]:
    """The uses of the constants, on a site with this vertical axis and these regions."""
    gravity = "0,-9.81" if axis == "y" else "0,0,-9.81"
    traction = f"Boundary {loaded}/Traction {axis}"
    pressures = (f"{name}*max(0,1-abs({49 / depth}*{axis}+{k}))" for k, name in enumerate(NAMES))
    return {
        "one formula": {f"Material {clay}/Young modulus": f"2000*({'+'.join(NAMES)})/50"},
        "layers": layers(axis, depth),
        "layers, from rest": {
            **layers(axis, depth), "Initial values/From": "rest", "Model/Gravity": gravity,
            "Material all/Bulk density": 2, "Material all/Fluid density": 1,
            traction: "if(t>0&&x<12,-100,0)"},
        "load history": {traction: f"if(x<12,-100,0)*{history(end)}"},
        "prescribed history": {f"Boundary {drained}/Pressure": f"-20*{history(end)}"},
        "initial values": {"Material all/Biot modulus": 1e4,
                           "Initial values/Pressure": f"20*({'+'.join(pressures)})"}}


def compare(label: str, case: str, settings: Settings, repeats: int) -> None:
    """The two take turns, since the load of a shared machine drifts."""
    plain: Settings = {**settings, "Constants": ",".join(f"{name}=1" for name in NAMES)}
    wanted: Settings = {**plain, "Sensitivity/Goals": "settlement",
                        "Sensitivity/Constants": ",".join(NAMES)}
    turns = [(run(case, plain), run(case, wanted)) for _ in range(repeats)]
    without, along = (median(each["seconds"]["total"] for each in side) for side in zip(*turns))
    memory = " and ".join(f"{each['megabytes_per_rank']:.0f}" for each in turns[0])
    print(f"{label:30} {without:6.2f} s and {along:6.2f} s, {along / without:4.1f} times,",
          f"{memory} MB", flush=True)


def gradient(repeats: int = 3) -> None:
    """The tank in 3D, and an embankment in 2D."""
    section: Settings = {
        "Mesh/Cells": "100,50", "Time/Slabs": 40, PRESSURE: 4, "Goal settlement/Type": "integral",
        "Goal settlement/Fields": "displacement y", "Goal settlement/Point": "0,0"}
    lifts = "../tests/cases/lifts"
    in_section = kinds("y", 10, 240, "all", "ymax", "ymax")
    for kind, settings in kinds("z", 25, 3650, "clay", "tank", "base").items():
        compare(f"tank, {kind}", "tank", settings, repeats)
    for kind, settings in in_section.items():
        compare(f"section, {kind}", lifts, {**section, **settings}, repeats)
    compare("section, layers, 1:12", lifts,
            {**section, **in_section["layers"], "Time/Slabs": 10, PRESSURE: 12}, repeats)
