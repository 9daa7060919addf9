"""Concurrent programs: threads under shared resources, and claims about their runs."""
