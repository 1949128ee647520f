"""The recipes of the manual that need a tool which the tests do not install."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "recipes.md"


def names_after_recipe(words):
    """Run the one Python block that has those words, and return what it defines."""
    (block,) = (block for block in re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL) if words in block)
    exec(block, names := {})
    return names
