"""Lines on which no job may wait. There a job always follows another at the same distance."""
