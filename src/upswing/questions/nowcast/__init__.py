"""What the latest dates will come to, once the reports still on their way are in."""
