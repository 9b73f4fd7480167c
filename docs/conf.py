"""Sphinx's settings. Neither the build nor the built pages use the network."""

from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

import fdlongmem

project = "fdlongmem"
author = "The fdlongmem project"
copyright = "2026, the fdlongmem project"
release = fdlongmem.__version__

extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
templates_path = ["_templates"]
exclude_patterns = ["_templates"]
default_role = "py:obj"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

autosummary_ignore_module_all = False
autosummary_imported_members = True
autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
add_module_names = False

html_theme = "pydata_sphinx_theme"
html_title = f"fdlongmem {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_show_sourcelink = False
html_sidebars = dict.fromkeys(
    ["index", "what-d-means", "getting-started", "walkthroughs", "architecture"], ()
)
html_theme_options = {"header_links_before_dropdown": 7, "navbar_align": "left"}


def write_mathml(translator: Any, node: nodes.Element) -> None:
    """Typeset a formula as MathML, which browsers draw with no script to download."""
    if isinstance(node, nodes.math_block):
        translator.body.append(
            f'<div class="formula">{convert(node.astext(), display="block")}</div>'
        )
    else:
        translator.body.append(convert(node.astext()))
    raise nodes.SkipNode


def setup(app: Any) -> None:
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
