"""Tables: what each kind holds, and how they are read, checked and written."""
