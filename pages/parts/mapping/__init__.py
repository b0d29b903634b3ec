"""The mapping step, in which the user says what a file's columns and rows mean."""
