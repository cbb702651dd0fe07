"""What this program keeps in a file's `meta` element.

CVAT refuses a label that its task does not have, whatever the file declares, and does not read `meta`. So what only
this program needs is kept there.
"""

from faam_review.formats.annotations.entries import OURS

REVIEW = f"{OURS}_page"
"""The status and corrections of the image with this `id`."""
WHOLE_TEXT = f"{OURS}_text"
"""An attribute that was too long, which names it by its `whole` number."""
LONGEST_VALUE = 4096
"""Characters that CVAT stores of an attribute."""
