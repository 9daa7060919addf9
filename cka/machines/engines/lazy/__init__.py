"""The interpreter on a whole set of inputs, which it reads lazily, merging runs that come to be alike."""
