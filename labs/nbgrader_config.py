"""The course's settings. Run nbgrader in this folder, and keep this file from the students."""

import os

# Every hidden instance follows from this text. It is public until you replace it with your own.
os.environ["INVREPRO_LAB_SEED"] = "change me"

c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "inventory"

# To hand out and collect through a shared folder, name it here.
# c.Exchange.root = "/srv/nbgrader/exchange"

# Seconds for one cell. This only ends a loop that never would: no mark is for speed.
c.Execute.timeout = 600

# Otherwise a test that passes earns nothing if the code prints a warning.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = "(?s)."
