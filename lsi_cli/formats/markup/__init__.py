"""Text with markup: HTML, Markdown, LaTeX, XML and notebooks."""
