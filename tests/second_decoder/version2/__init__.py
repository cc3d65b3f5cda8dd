"""What format version 2 adds: its container, codings, segments, recordings and archives."""
