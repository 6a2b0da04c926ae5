"""The settings with which Sphinx builds the manual as a site. See contributing.md."""

import inspect
import sys
from pathlib import Path

import interval_orbits
from interval_orbits.base.quantities.quantity import Quantity

sys.path.insert(0, str(Path(__file__).parent / "site"))

project = "interval_orbits"
release = interval_orbits.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "plain_markdown",
]

myst_heading_anchors = 4
myst_fence_as_directive = ["math"]
smartquotes_action = "D"  # Dashes only: quotation marks are often part of a value.
highlight_language = "text"

default_role = "code"
add_module_names = False
autodoc_typehints = "none"  # Most arguments take many types, which their descriptions explain.

html_theme = "furo"
html_title = project
html_static_path = ["site/manual.css"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False


def show_defaults_as_text(app, what, name, public, options, signature, returns):
    """Write a default such as the Earth's mu as a user would, and not as exact fractions."""
    if signature and what == "class":
        for argument in inspect.signature(public).parameters.values():
            if isinstance(argument.default, Quantity):
                signature = signature.replace(repr(argument.default), repr(str(argument.default)))
    return signature, returns


def setup(app):
    app.connect("autodoc-process-signature", show_defaults_as_text)
