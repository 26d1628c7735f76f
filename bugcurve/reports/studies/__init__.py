"""The tables and charts of `fit`, `compare`, `gsrm` and `survival`, for the terminal and as one offline page."""
