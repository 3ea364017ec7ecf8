"""What goes on in the background: learning from the accepted trees, and drafting the others anew."""
