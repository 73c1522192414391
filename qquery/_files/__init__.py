"""Users' files in, and saved results in and out."""
