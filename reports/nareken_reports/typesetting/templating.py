"""The pages that hold a report's blocks."""

import jinja2

# TeX is full of braces, so values are written << like this >>.
_PAGES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    variable_start_string="<<",
    variable_end_string=">>",
    block_start_string="<%",
    block_end_string="%>",
    comment_start_string="<#",
    comment_end_string="#>",
    keep_trailing_newline=True,
    undefined=jinja2.StrictUndefined,
)


def filled(template: str, **markup: object) -> str:
    """The template with values that the back end has already escaped."""
    return _PAGES.get_template(template).render(markup)
