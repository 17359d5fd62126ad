"""The elementary functions. All that the package knows of one is in its record, an `Elementary`."""

from . import circular, exponential, logarithmic
from .record import Elementary

#: Every record of those three files, under its function's name.
FUNCTIONS: dict[str, Elementary] = {
    record.name: record
    for module in (exponential, logarithmic, circular)
    for record in vars(module).values()
    if isinstance(record, Elementary)
}
