"""Small proximity statements, written as in a certificate."""


def conditions(*texts):
    """Each is a name, a relation and a number."""
    return [[["name", name], relation, x] for name, relation, x in map(str.split, texts)]


def mode(*invariant, **control):
    return {"invariant": conditions(*invariant), **control}


def stated(text, unit):
    """A range, from one number or two."""
    ends = text.split()
    return [ends[0], ends[-1], unit]


def transition(source, target, *guard, delta_v=()):
    found = {"from": [source], "to": target, "guard": conditions(*guard)}
    return found | ({"delta_v": [stated(x, "km/s") for x in delta_v]} if delta_v else {})


def claim(key, where, *texts):
    """The claims of a problem that has only one."""
    return {"it": {"modes": where.split(), key: conditions(*texts)}}


def statement(modes, transitions, claims, horizon="10", **start):
    """In km, s and kg, in low orbit. The first mode is the initial one."""
    initial = {"mode": next(iter(modes))}
    for name in ("x", "y", "vx", "vy", *(("z", "vz") if "z" in start else ())):
        initial[name] = stated(start.get(name, "0"), "km/s" if name[0] == "v" else "km")
    return {
        "kind": "proximity",
        "dynamics": "cwh",
        "mu": ["398600", "398600", "km^3/s^2"],
        "orbit_radius": ["7000", "7000", "km"],
        "mass": ["2", "2", "kg"],
        "horizon": [horizon, horizon, "s"],
        "units": {"length": ["1", "1", "km"], "time": ["1", "1", "s"]},
        "initial": initial,
        "modes": modes,
        "transitions": transitions,
        "claims": claims,
    }
