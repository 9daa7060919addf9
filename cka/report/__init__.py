"""Results for people and programs: the terminal, JUnit and drawings."""
