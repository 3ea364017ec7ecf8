"""What reads the words for the scorers: a small BiLSTM, or a pretrained transformer."""
