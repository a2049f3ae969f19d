"""Follow a page of the manual as its reader does."""

import re
import shlex
import subprocess
import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt

import qhb


def installed_command(arguments):
    done = subprocess.run([Path(sys.executable).with_name("qhb"), *arguments], capture_output=True, text=True)
    return done.returncode, done.stdout, done.stderr


def follow(page, command):
    """Run its Python, and its qhb commands through `command`."""
    names = {}
    with warnings.catch_warnings(action="ignore", category=qhb.ValidityWarning):
        for language, code in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), flags=re.MULTILINE | re.DOTALL):
            if language == "python":
                exec(compile(code, page.name, "exec"), names)
            for line in code.splitlines() if language == "sh" else ():
                if line.startswith("qhb ") and not line.startswith("qhb serve"):
                    status, _, errors = command(shlex.split(line, comments=True)[1:])
                    assert status == 0, (line, errors)
    plt.close("all")
