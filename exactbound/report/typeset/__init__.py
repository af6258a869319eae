"""Documents with mathematics in them, and how they are written as LaTeX or Markdown."""
