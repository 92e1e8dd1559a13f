"""What readers of several families look for in a document: dates, links, tags and the like."""
