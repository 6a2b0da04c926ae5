"""A Sphinx extension that lets the pages stay plain Markdown, as a git host shows it."""

import re
from collections.abc import Iterator

from docutils import nodes
from sphinx.application import Sphinx

# The index of e_x, Σ_{j>k} or longest_j, and the exponent of e^S, 2^-40, e^{Ah} or z^(3/2).
SCRIPT = re.compile(
    r"(?<=\S)(?:_(\{[^{}]+\}|jj\b|max\b|[^\W_](?![^\W_²³]))|\^(\{[^{}]+\}|\([^()]+\)|-?\d+|[^\W_]))"
)


def add_navigation(app: Sphinx, name: str, source: list[str]) -> None:
    """Make each section of the index a part of the side bar, with the pages of its table."""
    if name != app.config.root_doc:
        return
    for section in source[0].split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        pages = re.findall(r"^\| \[(.+?)\]\((.+?)\.md\)", section, re.M)
        entries = "".join(f"{title} <{page}>\n" for title, page in pages)
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n"


def offer_outside_pages(app: Sphinx, name: str, source: list[str]) -> None:
    """The index of proofs/ is no page of the site, so offer it as a file, as its problems are."""
    source[0] = source[0].replace("](../proofs/README.md)", "](path:../proofs/README.md)")


def set_scripts(app: Sphinx, page: nodes.document) -> None:
    """Lower the indices and raise the exponents of the formulas within sentences."""
    for text in list(page.findall(nodes.Text)):
        if isinstance(text.parent, nodes.paragraph) and SCRIPT.search(text):
            text.parent.replace(text, list(with_scripts(text.astext())))


def with_scripts(text: str) -> Iterator[nodes.Node]:
    done = 0
    for match in SCRIPT.finditer(text):
        yield nodes.Text(text[done : match.start()])
        script = match[1] or match[2]
        kind = nodes.subscript if match[1] else nodes.superscript
        yield kind(text=script[1:-1] if script[0] in "{(" else script)
        done = match.end()
    yield nodes.Text(text[done:])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", add_navigation)
    app.connect("source-read", offer_outside_pages)
    app.connect("doctree-read", set_scripts)
    return {"parallel_read_safe": True}
