"""What fills the window, one at a time: the welcome screen, the page, the gallery and Insights.

A view puts panels and widgets together. It knows neither the other views nor the window, and asks for those by signals.
"""
