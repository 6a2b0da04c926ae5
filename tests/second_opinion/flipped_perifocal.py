"""The command line, with one sign flipped in the checker. Worker processes import this too."""

import inspect
import sys

from interval_orbits.checker.encounter import kepler_flow
from interval_orbits.cli.main import main


def flipped_code():
    source, scope = inspect.getsource(kepler_flow.perifocal), dict(vars(kepler_flow))
    assert source.count("cos_node * cos_i, sin_i]") == 1
    exec(source.replace("cos_node * cos_i, sin_i]", "-cos_node * cos_i, sin_i]"), scope)
    return scope["perifocal"].__code__


if __name__ in ("__main__", "__mp_main__"):
    kepler_flow.perifocal.__code__ = flipped_code()
if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
