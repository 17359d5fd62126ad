"""The book's figures. Each function's docstring is the text that stands in for its picture."""

from .concepts import *  # noqa: F403
from .runs import *  # noqa: F403
