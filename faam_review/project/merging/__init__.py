"""Put colleagues' work together. Start at `merge.merge`. It reads no ink: all it needs is in the statements.

sharing, pairing      gather a project's work, and find its pages in another project
lacking               the pages that are not found
clashes, comparing    what two views of a page differ in, and which of that is a conflict
blending, combining   take a colleague's statements into those of one page or volume
conflicts, wording    list conflicts, settle them, and say what each side is
readings, agreement   how far people agree on pages that they did apart
credits               who made each mark
"""
