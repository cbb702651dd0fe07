"""From labelled components to whole marks. `grouping` is the way in; the recognizer judges what `merging` tries."""
