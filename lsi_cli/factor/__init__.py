"""Matrix to reduced space: truncated SVD and pivoted QR. Arrays in, arrays out."""
