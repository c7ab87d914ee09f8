"""What is made of all the methods' estimates together."""
