"""Writing the name of a curve, a point or a region beside it, where it covers nothing."""

from course_lib.plots.naming.names import Names, Note, in_legend, name_near, names_on, note

__all__ = ["Names", "Note", "in_legend", "name_near", "names_on", "note"]
