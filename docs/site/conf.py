"""Sphinx's settings. `build.py` gathers the pages and calls it."""

import mathml
import reference
from sphinx.application import Sphinx

import spikecat

project = "spikecat"
version = release = spikecat.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx_copybutton"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
myst_update_mathjax = False

default_role = "code"
autoclass_content = "both"
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"spikecat {version}"
html_favicon = "../../app/web/static/icon.svg"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_js_files = ["from-disk.js"]
html_copy_source = html_show_copyright = False
html_theme_options = {
    "light_css_variables": {"color-brand-primary": "#0072b2", "color-brand-content": "#0072b2"},
    "dark_css_variables": {"color-brand-primary": "#56b4e9", "color-brand-content": "#56b4e9"},
}


def setup(app: Sphinx) -> None:
    """Teach `app` to set maths, and to describe records of parameters."""
    app.add_html_math_renderer("mathml", (mathml.inline, None), (mathml.block, None))
    app.connect("autodoc-process-docstring", reference.describe_parameters)
    app.connect("autodoc-process-signature", reference.hide_signature)
    app.connect("autodoc-skip-member", reference.skip_foreign)
