import shutil
import subprocess

import pytest


@pytest.fixture
def coqc(tmp_path):
    """Compile a text with Coq."""
    if not shutil.which("coqc"):
        pytest.skip("coqc is not installed (on Debian: apt-get install coq libcoq-interval)")

    def compiled(text):
        (tmp_path / "claim.v").write_text(text)
        command = ["coqc", "claim.v"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)

    return compiled
