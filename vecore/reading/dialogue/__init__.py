"""What is proposed, what is asked, and what the user has said."""
